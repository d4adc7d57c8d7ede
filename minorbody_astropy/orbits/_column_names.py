"""What the columns of a table of orbits are called, by catalogues and by people."""

from collections.abc import Iterable

from .._errors import FormatError
from .._tables._headings import Heading, Vocabulary
from ._states import NONGRAV_COLUMNS, Photometry

VECTORS = ("x", "y", "z", "vx", "vy", "vz")

# Where a table has several columns for a name or a time, the earliest in its list is taken.
_RANKED = {
    "full_name": "full_name fullname targetname target_name designation_and_name",
    "name": "name object object_name target",
    "number": "number",
    "designation": "designation desig pdes des principal_desig provid",
    "id": "id object_id objid",
    "epoch": "epoch_jd epoch epoch_mjd datetime_jd jd jdtdb mjd epoch_cal epoch_date datetime "
    "datetime_str date time",
    "tp": "tp_jd tp tp_mjd perihelion_date_jd tp_cal perihelion_date perihelion_time t_p tperi "
    "t_peri time_of_perihelion",
}
_ALIASES = {
    **_RANKED,
    **{name: name for name in (*VECTORS, *Photometry._fields, *NONGRAV_COLUMNS)},
    **{name: name for name in ("equinox", "frame", "status", "n_ratio")},
    **{name: name for name in ("covariance", "covariance_terms", "samples", "aliases")},
    "a": "a sma semimajor_axis semi_major_axis",
    "q": "q qr perihelion_distance perihelion_dist periheldist",
    "e": "e ec ecc eccentricity",
    "inc": "i in inc incl inclination",
    "node": "node om raan lan longnode ascending_node longitude_of_ascending_node",
    "argp": "argp w peri argper argperi arg_peri aop argument_of_perihelion",
    "omega": "omega ω omega_1 omega_2 ω_1 ω_2",  # a reader numbers the headings that repeat
    "M": "M ma m0 mean_anom mean_anomaly",
    "n": "n mean_motion mean_daily_motion",
    "vx": "vx v_x dx xdot dx/dt",
    "vy": "vy v_y dy ydot dy/dt",
    "vz": "vz v_z dz zdot dz/dt",
    "H": "H absmag absolute_magnitude",
    "G": "G slope phase_slope",
    "PC": "PC phasecoeff phcof",
    "origin": "origin center centre",
}
_VOCABULARY = Vocabulary(_ALIASES)


def identify(labels: Iterable[str]) -> dict[str, Heading]:
    """The heading for each quantity that the table has."""
    found = _VOCABULARY.candidates(labels)
    if any(heading.stem.islower() for heading in found.get("e", ())):
        # In a header that keeps its case, Q is the aphelion.
        found["q"] = [heading for heading in found.get("q", ()) if heading.stem != "Q"]
    omegas = found.pop("omega", [])
    chosen = {field: _choose(field, headings) for field, headings in found.items() if headings}
    return chosen | _assign_omegas(omegas, [f for f in ("node", "argp") if f not in chosen])


def is_orbit_header(labels: Iterable[str]) -> bool:
    """Whether these look like the column names of elements or of vectors, complete or not."""
    fields = _VOCABULARY.fields(labels)
    return len(fields & {"a", "q", "e", "inc", "node", "argp", "omega", "M", "tp", *VECTORS}) >= 3


def usual_names(field: str) -> str:
    """Some of the names of a quantity, for a message."""
    return "/".join(_ALIASES[field].split()[:4])


def _choose(field: str, headings: list[Heading]) -> Heading:
    if field in _RANKED:
        return headings[0]
    exact = [heading for heading in headings if heading.stem in _ALIASES[field].split()]
    if len(headings) > 1 and len(exact) != 1:
        raise FormatError(f"the columns {_listed(headings)} all mean {field}: keep only one")
    return (exact or headings)[0]


def _assign_omegas(omegas: list[Heading], wanted: list[str]) -> dict[str, Heading]:
    """Ω is the node and ω the argument of perihelion. A lone one is whichever the table lacks."""
    if not omegas or not wanted:
        return {}
    if len(omegas) == len(wanted) == 1:
        return {wanted[0]: omegas[0]}
    by_case = {"node" if omega.stem[0].isupper() else "argp": omega for omega in omegas}
    if len(by_case) != len(omegas):
        raise FormatError(
            f"the columns {_listed(omegas)} are ambiguous: only letter case tells Omega (the node) "
            "from omega (the argument of perihelion); call them node and argp"
        )
    return {field: by_case[field] for field in wanted if field in by_case}


def _listed(headings: list[Heading]) -> str:
    return " and ".join(repr(heading.label) for heading in headings)
