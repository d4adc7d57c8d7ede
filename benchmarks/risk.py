"""What impact monitoring costs: beside plain clones, and for a century of each of JPL's orbits.

``python -m benchmarks.risk`` prints both tables, in about five minutes.
"""

import warnings

import astropy.units as u
import numpy as np
from astropy.time import Time

import minorbody_astropy as mb
from benchmarks.report import REFERENCE, Row, print_table, timed

NEAR_EARTH_ASTEROIDS = 40_000
CLONES, TIMED_CLONES = 10**7, 512  # with the first, 1e-7 is one expected hit
START, STOP = Time(["2026-01-01", "2126-01-01"], scale="tdb")


def rows() -> list[Row]:
    """Solution 199 of Apophis to 2110, the span of Sentry's list for it."""
    orbit = mb.read_orbits(REFERENCE / "close_approach/sbdb_apophis_with_ca_data.json")[0]
    stop, options = Time("2110-01-01", scale="tdb"), {"model": "jpl", "workers": 1}
    clones = mb.sample_orbits(orbit, TIMED_CLONES, rng=1)
    mb.propagate(orbit, stop, **options)  # loads the code and the kernels
    plain, _ = timed(lambda: mb.propagate(clones, stop, **options))
    plain *= CLONES / TIMED_CLONES
    ours, risks = timed(lambda: mb.impact_risk(orbit, stop, rng=1, **options))
    risks["time", "probability", "probability_error", "sigma", "v_impact"].pprint_all()
    work = f'Impacts of Apophis in a century, to {risks.meta["completeness"]:.0e}, "jpl"'
    return [(work, f"{ours:.0f} s", f"{CLONES:,} clones {plain:,.0f} s", f"{plain / ours:.0f}")]


def catalogue() -> None:
    """Print the time for each orbit that has a covariance, and what it implies."""
    found, near_earth = [], []
    for path in sorted((REFERENCE / "sbdb").glob("[0-9C]*.json")):
        orbit = mb.read_orbits(path)[0]
        if orbit.covariance is None:
            continue
        options = {"start": START, "model": "jpl", "workers": 1, "rng": 1}
        spent, risks = timed(lambda: mb.impact_risk(orbit, STOP, **options))  # noqa: B023
        total, complete = risks["probability"].sum(), risks.meta["completeness"]
        found.append(
            (orbit.name, f"{spent:.1f} s", str(len(risks)), f"{total:.1e}", f"{complete:.0e}")
        )
        print(*found[-1], flush=True)
        if orbit.q < 1.3 * u.au and orbit.e < 0.95 and "P/" not in orbit.name:
            near_earth.append(spent)
    print_table(("Orbit", "CPU time", "Impactors", "Probability", "Complete to"), found)
    print(
        f"{len(near_earth)} near-Earth asteroids: median {np.median(near_earth):.1f} s, mean "
        f"{np.mean(near_earth):.1f} s. At the mean, {NEAR_EARTH_ASTEROIDS:,} take "
        f"{np.mean(near_earth) * NEAR_EARTH_ASTEROIDS / 3600:,.0f} core-hours."
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", mb.MinorBodyWarning)  # of force terms that are not modelled
    print_table(("Work", "Ours", "Beside", "Ratio"), rows())
    catalogue()
