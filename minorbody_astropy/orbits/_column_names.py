"""What the columns of a table of orbits are called, by catalogues and by people."""

from collections.abc import Iterable

from .._errors import FormatError
from .._tables._headings import Heading, Vocabulary
from ._states import NONGRAV_COLUMNS, Photometry

VECTORS = ("x", "y", "z", "vx", "vy", "vz")
ANGLES = ("inc", "node", "argp", "M")
MOTION = ("a", "q", "n", "e", *ANGLES, *VECTORS)
# The sets of six numbers that describe an orbit, in the order of a covariance's rows
KINDS = {
    "cometary": ("q", "e", "inc", "node", "argp", "tp"),
    "keplerian": ("a", "e", "inc", "node", "argp", "M"),
    "cartesian": VECTORS,
}

_VAGUE_EPOCHS = "datetime datetime_str calendar_date date time"  # which may be of anything
# A table may have several columns for each of these. The earliest in its list is the field, and the
# others are "epoch 1", "epoch 2" and so on.
_RANKED = {
    "full_name": "full_name targetname designation_and_name full_designation",
    "name": "name object object_name target",
    "number": "number permid",
    "designation": "designation desig pdes des principal_desig provid "
    "unpacked_primary_provisional_designation",
    "packed": "packed_primary_provisional_designation designation_packed mpc_designation",
    "id": "id object_id objid oid s3mid ssobjectid",
    "epoch": "epoch_jd epoch epoch_mjd t_0 t0 datetime_jd jd mjd epoch_cal epoch_date epoch_packed "
    + _VAGUE_EPOCHS,
    "tp": "tp_jd tp tp_mjd perihelion_date_jd tp_cal perihelion_date perihelion_time tperi "
    "peri_time time_of_perihelion",
    "frame": "frame ref_frame reference_frame ref_plane reference_plane plane ref_sys "
    "reference_system coord_sys coordinate_system coordinate_systm coordinate_frame",
    "origin": "origin center centre center_name center_body center_body_name central_body "
    "origin_code parent_body",
    "equinox": "equinox",
    "format": "format",
    "other_force": "amrat amr area_to_mass s0",
    "other_slope": "G12 G1 G2",
}
_ALIASES = {
    **_RANKED,
    **{name: name for name in (*VECTORS, *Photometry._fields, *NONGRAV_COLUMNS)},
    **{name: name for name in ("status", "n_ratio", "aliases", "covariance_terms")},
    **{name: name for name in ("srp", "flag", "csq", "aphelion", "true_anomaly")},
    **{f"cov{i}{j}": f"cov_{i}_{j}" for i in range(6) for j in range(6)},
    "a": "a sma semimajor_axis semi_major_axis",
    "q": "q qr perihelion_distance perihelion_dist periheldist",
    "e": "e ec ecc eccentricity",
    "inc": "i in inc incl inclination",
    "node": "node om raan lan longnode ascending_node longitude_of_ascending_node",
    "argp": "argp w peri argper argperi arg_peri aop ap argument_of_perihelion",
    "omega": "omega ω omega_1 omega_2 ω_1 ω_2",  # a reader numbers the headings that repeat
    "M": "M ma m0 m_0 mean_anom mean_anomaly",
    "n": "n mean_motion mean_daily_motion",
    "vx": "vx v_x dx xdot dx/dt",
    "vy": "vy v_y dy ydot dy/dt",
    "vz": "vz v_z dz zdot dz/dt",
    "H": "H absmag absolute_magnitude H_v mpcH magnitude_H",
    "G": "G slope phase_slope mpcG magnitude_G",
    "PC": "PC phasecoeff phcof",
    "yarkovsky": "yarkovsky yarkovski",
    "covariance": "covariance covariance_values",
    "units": "units output_units",
}
_VOCABULARY = Vocabulary(_ALIASES)
# Older notes in a heading, with the scale and the count of days. "t" is what is left of JDT.
_EPHEMERIS_TIMES = {
    **dict.fromkeys(("et", "ct", "teph"), ("tdb", "")),
    **dict.fromkeys(("jed", "jde"), ("tdb", "jd")),
    "t": ("tt", ""),
}
_ADAM_CORE_GROUPS = ("coordinates.", "physical_parameters.", "non_gravitational_parameters.")


def identify(labels: Iterable[str]) -> dict[str, Heading]:
    """The heading for each quantity that the table has."""
    found = _VOCABULARY.candidates(labels)
    if any(heading.stem.islower() for heading in found.get("e", ())):
        # In a header that keeps its case, Q is the aphelion.
        found["q"] = [heading for heading in found.get("q", ()) if heading.stem != "Q"]
    for field in found.keys() & {"epoch", "tp"}:
        found[field] = list(map(_with_ephemeris_time, found[field]))
    omegas = found.pop("omega", [])
    chosen = {field: _choose(field, headings) for field, headings in found.items() if headings}
    for field in found.keys() & _RANKED.keys():
        chosen |= {f"{field} {k}": heading for k, heading in enumerate(found[field][1:], 1)}
    return chosen | _assign_omegas(omegas, [f for f in ("node", "argp") if f not in chosen])


def unknown(labels: Iterable[str]) -> list[str]:
    """The labels that mean nothing here."""
    return [label for label in labels if _VOCABULARY.read(label) is None]


def is_vague_epoch(heading: Heading) -> bool:
    """Whether a heading such as ``date`` is taken for the epoch only for want of a better one."""
    return heading.field == "epoch" and heading.rank >= _RANKED["epoch"].split().index("datetime")


def states_epoch(labels: Iterable[str]) -> bool:
    """Whether a column is clearly the epoch."""
    return not all(map(is_vague_epoch, _VOCABULARY.candidates(labels).get("epoch", ())))


def unnested(label: str) -> str:
    """A label of adam_core's without its group: ``coordinates.x`` is ``x``."""
    return label.partition(".")[2] if label.startswith(_ADAM_CORE_GROUPS) else label


def is_orbit_header(labels: Iterable[str]) -> bool:
    """Whether these look like the column names of elements or of vectors, complete or not."""
    return len(_VOCABULARY.fields(labels) & {"omega", "tp", *MOTION} - {"n"}) >= 3


def spellings(field: str) -> list[str]:
    """The names of a quantity."""
    return _ALIASES[field].split()


def usual_names(field: str) -> str:
    """Some of them, for a message."""
    return "/".join(spellings(field)[:4])


def _with_ephemeris_time(heading: Heading) -> Heading:
    """In a table of orbits, ET can only be the dynamical time scale, and no time zone."""
    if (note := heading.unit.casefold()) not in _EPHEMERIS_TIMES or heading.scale:
        return heading
    scale, count = _EPHEMERIS_TIMES[note]
    return heading._replace(unit="", scale=scale, count=heading.count or count)


def _choose(field: str, headings: list[Heading]) -> Heading:
    if field in _RANKED:
        return headings[0]
    exact = [heading for heading in headings if heading.stem in spellings(field)]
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
