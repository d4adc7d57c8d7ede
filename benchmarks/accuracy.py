"""Print the worst errors against JPL's own trajectories, beside ASSIST's.

Run it from the top of the repository as ``python -m benchmarks.accuracy [FOLDER]``, where FOLDER
holds the reference data.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import astropy.units as u

import minorbody_astropy as mb
from benchmarks import assist_peer as peer
from benchmarks.report import REFERENCE, print_table
from tests.dynamics.horizons import Case, integrator_run, isis, vector_table

MODELS = ("jpl", "de440", "de200")
TABLES = {
    "1I/'Oumuamua": "1I_oumuamua_helio",
    "2I/Borisov": "2I_borisov_helio",
    "1P/Halley": "1P_halley_bary",
    "2024 YR4": "2024YR4_helio",
    "2001 CQ36": "2001CQ36_helio",
    "2013 WA44": "2013WA44_helio",
    "2012 EC": "2012EC_helio",
    "25143 Itokawa": "25143_itokawa_helio",
}
PERTURBERS = {"1 Ceres": "1_ceres_bary", "2 Pallas": "2_pallas_bary", "3 Juno": "3_juno_bary"}
RUNS = {
    "3666 Holman": "holman_30d",
    "5303 Parijskij, past Ceres": "5303_parijskij_10yr",
    "Apophis, JPL's one-year run": "apophis_1yr",
}


def cases(folder: Path) -> Iterator[tuple[str, Case]]:
    """Each case, with its title."""
    for title, name in (TABLES | PERTURBERS).items():
        yield title, vector_table(folder, name)
    yield "42 Isis", isis(folder)
    apophis = vector_table(folder, "99942_apophis_helio")
    yield "Apophis, before the flyby", apophis.until("2029-04-13")
    yield "Apophis, through the flyby", apophis
    for title, name in RUNS.items():
        yield title, integrator_run(folder, name)
    yield "Apophis, JPL's daily run", integrator_run(folder, "apophis_daily").until("2030-04-14")


def ours(case: Case, model: str) -> str:
    """Our worst error, unless the case is outside the model's kernel."""
    try:
        return two_digits(
            case.worst_error(mb.propagate(case.orbit, case.time, model=model).position)
        )
    except mb.MinorBodyError:
        return "—"


def assist(case: Case) -> str:
    """ASSIST's, with all 11 relativistic sources and whichever step control does better."""
    settings = (how._replace(relativistic_sources=11) for how in (peer.DEFAULT, peer.TIGHT))
    runs = (peer.positions(case.orbit.ravel(), case.time, peer.FULL, how) for how in settings)
    return two_digits(min(map(case.worst_error, runs)))


def two_digits(error: u.Quantity) -> str:
    """An error in km."""
    return f"{float(f'{error.to_value(u.km):.2g}'):,.5f}".rstrip("0").rstrip(".")


def main(folder: Path = REFERENCE) -> None:
    """Print the table."""
    rows = []
    for title, case in cases(folder):
        years = sorted([case.orbit.epoch.ymdhms.year, *case.time.ymdhms.year])
        errors = [ours(case, model) for model in MODELS]
        theirs = "—" if title in PERTURBERS else assist(case)  # it would attract itself
        rows.append((title, f"{years[0]}–{years[-1]}", errors[0], theirs, *errors[1:]))
    print_table(("Body", "Years", '"jpl"', "ASSIST", '"de440"', '"de200"'), rows)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:2]))
