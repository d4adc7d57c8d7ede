"""Records from an SPK file, and an SPK file from records."""

import re
from collections.abc import Iterator
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from ..._errors import FormatError, InputError, InputTypeError, UnknownNameError, first_few, warn
from ..._units import KM_PER_AU, Floats
from ...orbits._lookup import NameIndex
from ...orbits._states import Status
from ...planets._kernel import KernelName, open_kernel
from ...planets._spk import Arc, SpkFile
from ...planets._spk_writer import NewSegment, fit_segments, spk_bytes
from ._bodies import Bodies, asteroid_codes, codes_to_write, described, description
from ._records import BARYCENTER, KERNEL_CENTERS, SLACK, SUN, Origin, Records

_LONGEST_CHAIN = 20  # of centres about centres; SPICE allows as many
_EPHEMERIS_NAME = re.compile(r"\bDE-?0?([1-4]\d\d)(?!\d)")
_TWINS = ({405, 406}, {430, 431}, {440, 441})  # each a short and a long version of one fit
_PREAMBLE = """\
Trajectories written by minorbody_astropy {version}.
They are heliocentric, in ICRF axes (J2000), and in TDB.
Model: {model}
Codes from 99000001 on are this file's own, for bodies with no number.

"""


def read_file(path: Path, target: Any, kernel: KernelName) -> tuple[Records, Bodies]:
    """The bodies that `target` names: one, a list of them, or for None the file's only one."""
    file = SpkFile(path)
    codes = list(file.segments)
    if not codes:
        raise FormatError(f"{path} holds no trajectory")
    names, photometry = described(file.comments, codes)
    if target is None:
        target = _only_target(file, dict(zip(codes, names, strict=True)))
    rows = [_row(file, codes, names, wanted) for wanted in np.array(target, dtype=object).flat]
    arcs = [_in_au(file.arc(codes[row])) for row in rows]
    records = Records(arcs, _origin(file, arcs, kernel))
    return records, Bodies(
        row=np.arange(len(rows)),
        name=np.array(names)[rows],
        code=np.array(codes)[rows],
        photometry=photometry[rows],
        start=records.start[: len(rows)],
        stop=records.stop[: len(rows)],
        fate=np.full(len(rows), Status.OK, np.uint8),
    )


def small_bodies(file: SpkFile) -> list[int]:
    """The codes of all but the Sun, the planets and their moons; or of those, if it has no more."""
    return [code for code in file.segments if not 0 <= code < 1000] or list(file.segments)


def _only_target(file: SpkFile, names: dict[int, str]) -> int:
    if len(codes := small_bodies(file)) > 1:
        raise InputError(
            f"{file.path} holds {len(codes):,} bodies: {_listed(codes, names)}; choose with "
            "target=, by a name or a NAIF code, or a list of them"
        )
    return codes[0]


def _listed(codes: list[int], names: dict[int, str]) -> str:
    labels = [names[c] if str(c) in names[c] else f"{names[c]} (NAIF {c})" for c in codes[:20]]
    return first_few(labels, len(codes), most=20)


def _row(file: SpkFile, codes: list[int], names: list[str], wanted: Any) -> int:
    """A number is a NAIF code if the file has that code, and else an asteroid's number."""
    if isinstance(wanted, bool) or not isinstance(wanted, Integral | str):
        raise InputTypeError(f"target must be a name or a NAIF code, not {type(wanted).__name__}")
    if re.fullmatch(r"-?[0-9]{1,10}", text := str(wanted).strip()):
        for code in (int(text), *asteroid_codes(int(text))):
            if code in file.segments:
                return codes.index(code)
    else:
        sources = [file.segments[code][0].source.decode("ascii", "replace") for code in codes]
        for index in map(NameIndex, np.array([names, sources])):
            if index.find_all(text):
                return index.find(text)
    listed = _listed(codes, dict(zip(codes, names, strict=True)))
    raise UnknownNameError(f"{file.path} has no body {wanted!r:.60}: it holds {listed}")


def _in_au(arc: Arc | None, sign: float = 1.0) -> Arc | None:
    if arc is not None:
        arc.series.coefficients[...] *= sign / KM_PER_AU
    return arc


def _origin(file: SpkFile, arcs: list[Arc | None], kernel: KernelName, depth: int = 0) -> Origin:
    """The centres of some arcs, as far as the file has them."""
    if depth > _LONGEST_CHAIN:
        raise FormatError(f"{file.path} gives its bodies about one another, in a circle")
    spans: dict[int, tuple[float, float]] = {}
    for series, end, centers_of_records in filter(None, arcs):
        for center in set(centers_of_records.tolist()) - {SUN}:
            rows = centers_of_records == center
            start, stop = spans.get(center, (np.inf, -np.inf))
            spans[center] = min(start, series.begin[rows][0]), max(stop, end[rows][-1])
    centers = {}
    for center, span in spans.items():
        arc = _barycenter(file, *span) if center == BARYCENTER else _in_au(file.arc(center, *span))
        if arc is not None:
            centers[center] = Records([arc], _origin(file, [arc], kernel, depth + 1))
        elif center != BARYCENTER and center not in KERNEL_CENTERS:
            raise FormatError(
                f"{file.path} gives positions about NAIF body {center}, which neither it nor the "
                "model's kernel holds: merge in a kernel of that body, with NAIF's spkmerge"
            )
        if center == BARYCENTER and not _spans(arc, *span):
            _check_barycenter(file, kernel)
    return Origin(centers, kernel, KM_PER_AU)


def _barycenter(file: SpkFile, start: float, stop: float) -> Arc | None:
    """The file's own barycentre, as a body about the Sun."""
    sun = _in_au(file.arc(SUN, start, stop), sign=-1.0)
    if sun is None or np.any(sun.center != BARYCENTER):
        return None
    return sun._replace(center=np.full_like(sun.center, SUN))


def _spans(arc: Arc | None, start: float, stop: float) -> bool:
    return arc is not None and arc.series.begin[0] <= start + SLACK and arc.end[-1] >= stop - SLACK


def _check_barycenter(file: SpkFile, kernel: KernelName) -> None:
    """Warn if the file names another ephemeris than the kernel. Few rest on DE200 unsaid."""
    ephemeris = open_kernel(kernel)
    named = _ephemerides(f"{file.comments} {file.sources}")
    own = _ephemerides(str(ephemeris.file.sources))
    own = own.union(*(twins for twins in _TWINS if own & twins))
    if (200 in named) != (200 in own):
        cause = (
            "The barycentres of DE200 and DE440 lie about 860 km apart, and this file "
            f"{'names' if 200 in named else 'does not name'} DE200: read it with the model "
            f'"{"de200" if 200 in named else "de440"}"'
        )
    elif named and own and named.isdisjoint(own):
        cause = (
            f"It was made with DE{max(named)}, whose barycentre may lie some 100 km from "
            f"{ephemeris.name}'s: if that matters, download it from JPL and read this file with "
            f'Model(kernel="de{max(named)}.bsp")'
        )
    else:
        return
    warn(
        f"{file.path.name} gives positions about the barycentre of the solar system, and has no "
        f"Sun, which is taken from {ephemeris.name}. {cause}"
    )


def _ephemerides(text: str) -> set[int]:
    """The numbers of JPL's ephemerides that a text names."""
    return {int(number) for number in _EPHEMERIS_NAME.findall(text)}


def file_content(records: Records, bodies: Bodies, model: str) -> bytes:
    """An SPK file of the bodies that cover any time."""
    from ... import __version__

    bodies = bodies.take(np.flatnonzero(bodies.start < bodies.stop))
    if not len(bodies.row):
        raise InputError("there is no trajectory to write: no body covers any time")
    codes = codes_to_write(bodies)
    if SUN in codes:
        raise InputError("the Sun has no trajectory about itself to write")
    comments = _PREAMBLE.format(version=__version__, model=ascii(model)[1:-1])
    comments += "\n".join(map(description, bodies.name.tolist(), codes, bodies.photometry))
    segments = (
        segment
        for code, row, start, stop in zip(codes, bodies.row, bodies.start, bodies.stop, strict=True)
        for segment in _segments(records, row, code, start, stop)
    )
    return spk_bytes("minorbody_astropy", comments, segments)


def _segments(
    records: Records, row: int, code: int, start: float, stop: float
) -> Iterator[NewSegment]:
    def motion(days: Floats) -> Floats:
        state = records.heliocentric(np.full(days.size, row), days.ravel())
        if np.isnan(state).any():
            raise InputError(f"the centre of NAIF body {code} is not known throughout")
        return state.reshape(*days.shape, 6) * KM_PER_AU

    for joints in records.joints(row):
        if len(joints := np.unique(joints.clip(start, stop))) > 1:
            for fitted in fit_segments(motion, joints):
                yield NewSegment(code, SUN, b"minorbody_astropy", fitted)
