"""The public interface as a set of sentences, so that two versions of it can be compared.

``tools/pin_release.py`` runs this module on a release, and the tests run it on the present code.
"""

import argparse
import contextlib
import dataclasses
import inspect
import io
import shlex
from importlib import import_module
from pathlib import Path

import astropy.units as u
import numpy as np
from astropy.config import ConfigNamespace
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.table import Table
from astropy.time import Time

import minorbody_astropy as mb
from minorbody_astropy.cli import main
from minorbody_astropy.cli._parser import build_parser, subcommands

DATA = Path(__file__).parent / "data"
SUBPACKAGES = (
    *("cli", "compare", "dynamics", "fitting", "frames", "integrators", "io", "orbits"),
    *("planets", "plot", "practicum", "sky"),
)
PROTOCOLS = ("__bool__", "__call__", "__contains__", "__getitem__", "__iter__", "__len__")
NOT_BUILT_BY_USERS = ("Orbit", "Solution")
EXTRAS = ("apparent", "horizon", "moon", "geometry", "comet", "uncertainty")


def broken(pinned, present):
    """What was true and is not, and what something pinned now needs that it did not."""
    subjects = {fact.partition(": ")[0] for fact in pinned}
    lost = {fact for fact in pinned - present if ": needs " not in fact}
    new_needs = {fact for fact in present - pinned if ": needs " in fact}
    return sorted(lost | {fact for fact in new_needs if fact.partition(": ")[0] in subjects})


def python_facts():
    yield from _module_facts("mb", mb)
    for name in SUBPACKAGES:
        yield from _module_facts(f"mb.{name}", import_module(f"{mb.__name__}.{name}"))
    solution = mb.integrators.euler(lambda t, y: y, (0, 1), 1.0, step=1)
    for name in filter(_is_public, vars(solution)):
        yield f"mb.integrators.Solution: has {name}"


def _module_facts(path, module):
    for name in module.__all__:
        value = getattr(module, name)
        yield f"{path}: has {name}"
        if module is mb or value is not getattr(mb, name, None):
            yield from facts_of(f"{path}.{name}", value)


def facts_of(path, value):
    if inspect.isclass(value):
        yield from _class_facts(path, value)
    elif inspect.isroutine(value):
        yield from _signature_facts(path, value)
    elif isinstance(value, ConfigNamespace):
        for name, item in value.items():
            yield f"{path}: {name} defaults to {item.defaultvalue!r}"


def _class_facts(path, cls):
    ours = [
        base for base in cls.__mro__ if base.__module__.startswith(cls.__module__.split(".")[0])
    ]
    for base in set(cls.__bases__) - {*ours, object}:
        yield f"{path}: derives from {base.__name__}"
    members = {name for base in ours for name in vars(base)}
    if members & {"__init__", "__new__"} and cls.__name__ not in NOT_BUILT_BY_USERS:
        yield from _signature_facts(path, cls)
    if dataclasses.is_dataclass(cls):
        yield f"{path}: is a dataclass"
        members |= {field.name for field in dataclasses.fields(cls)}
    for name in filter(_is_public, members):
        member = getattr(cls, name, None)
        if name not in PROTOCOLS and inspect.isroutine(member) and callable(member):
            yield from _signature_facts(f"{path}.{name}", member)
        else:
            yield f"{path}: has {name}"


def _is_public(name):
    return not name.startswith("_") or name in PROTOCOLS


def _signature_facts(path, function):
    yield f"{path}: can be called"
    parameters = inspect.signature(function).parameters
    for place, name in enumerate(name for name in parameters if name != "self"):
        parameter = parameters[name]
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            yield f"{path}: takes any {parameter.kind.description} arguments"
            continue
        if parameter.kind != parameter.KEYWORD_ONLY:
            yield f"{path}: takes {name} in place {place}"
        if parameter.kind != parameter.POSITIONAL_ONLY:
            yield f"{path}: takes {name} by keyword"
        if parameter.default is parameter.empty:
            yield f"{path}: needs {name}"
        else:
            yield f"{path}: {name} defaults to {parameter.default!r}"


def command_facts():
    top = build_parser()
    for parser in (top, *subcommands(top)):
        yield from parser_facts(parser)


def parser_facts(parser):
    actions = [action for action in parser._actions if action.nargs != argparse.PARSER]
    positional = [action for action in actions if not action.option_strings]
    for action in actions:
        for flag in action.option_strings or [f"argument {positional.index(action)}"]:
            said = f"{parser.prog}: {flag}"
            yield f"{said} takes {'no' if action.nargs == 0 else 'a'} value"
            if action.nargs in ("+", "*"):
                yield f"{said} takes several values"
            if isinstance(action, argparse._AppendAction):
                yield f"{said} can be repeated"
            yield from (f"{said} can be {choice}" for choice in action.choices or ())
            if action.required:
                yield f"{parser.prog}: needs {flag}"


def table_facts(folder):
    for call, table in (*_results(), *_studies(), *_command_output(folder)):
        yield from column_facts(call, table)


def column_facts(call, table):
    yield from (f"{call}: meta has {key}" for key in table.meta)
    for name, column in table.columns.items():
        if isinstance(column, Time):
            kind = f"a Time in {column.scale}"
        elif column.unit is not None:
            kind = f"in {str(column.unit) or 'a unit of one'}"
        else:
            kind = {"b": "true or false", "f": "a number", "i": "a whole number"}.get(
                column.dtype.kind.replace("u", "i"), "text"
            )
        yield f"{call}: {name} is {kind}" + (f", of shape {column.shape[1:]}" * (column.ndim > 1))


def _results():
    orbits = mb.read_orbits(DATA / "orbits.ecsv")
    yield "Orbit.to_table", orbits.to_table()
    yield "read_observations", mb.read_observations(DATA / "observations.psv")

    pair, time = orbits[:2], Time("2021-03-06")
    place = mb.ephemeris(pair, time, "568")
    yield "ephemeris", place
    for extra in EXTRAS:
        table = mb.ephemeris(pair, time, "568", extra=extra)
        yield f"ephemeris(extra={extra!r})", table[sorted({*table.colnames} - {*place.colnames})]
    yield (
        "close_approaches",
        mb.close_approaches(pair[0], "2021-02-01", "2021-04-01", within=1 * u.au),
    )

    center = SkyCoord(place["ra"][0], place["dec"][0])
    yield "objects_in_field", mb.objects_in_field(pair, center, 1 * u.deg, time)
    image = fits.PrimaryHDU(np.zeros((9, 9), np.uint8))
    image.header.update(CTYPE1="RA---TAN", CRVAL1=center.ra.deg, CRPIX1=5, CDELT1=-0.1)
    image.header.update(CTYPE2="DEC--TAN", CRVAL2=center.dec.deg, CRPIX2=5, CDELT2=0.1)
    yield "objects_in_field(image)", mb.objects_in_field(pair, image, time=time, observer="568")

    fit = mb.fit_orbit(mb.read_observations(DATA / "astrometry.obs"))
    yield "OrbitFit.residuals", fit.residuals
    yield "OrbitFit.stations", fit.stations
    yield "HohmannTransfer.integrate", mb.practicum.hohmann("earth", "mars", after=time).integrate()


def _studies():
    orbit = mb.read_orbits(DATA / "orbits.ecsv")[2]
    time, compare = orbit.epoch + [1, 2] * u.day, mb.compare
    growth = mb.integrators.runge_kutta4, lambda t, y: y
    for study, arguments, options in [
        (compare.cross_validation, (orbit, time), {}),
        (compare.force_models, (orbit, time), {}),
        (compare.ephemerides, (time,), {"body": "mars", "reference": "builtin"}),
        (compare.iau_models, (time,), {}),
        (compare.nutation_terms, (time,), {}),
        (compare.error_against_step, (*growth, (0, 1), 1.0), {"steps": [0.5], "exact": np.exp}),
        (compare.error_against_time, (*growth, [0, 1], 1.0), {"step": 0.5, "exact": np.exp}),
        (compare.forward_and_back, (*growth, (0, 1), 1.0), {"step": 0.5}),
    ]:
        yield f"compare.{study.__name__}", study(*arguments, **options)


def _command_output(folder):
    """The files that scripts read. A FITS file has the headings of CSV, and units as well."""
    orbits, path = shlex.quote(str(DATA / "orbits.ecsv")), folder / "output.fits"
    astrometry = shlex.quote(str(DATA / "astrometry.obs"))
    for command, words in {
        "ephemeris": f"{orbits} --object Apophis --at 2021-03-06 -o",
        "ephemeris in TT": f"{orbits} --object Apophis --at '2021-03-06 TT' -o",
        "approaches": f"{orbits} --object Apophis --start 2021-02-01 --stop +60d --within 1au -o",
        "field": f"{orbits} --object Apophis --at 2021-03-06 --ra 140 --dec -7 --radius 20deg -o",
        "propagate": f"{orbits} --object Apophis --to 2021-03-06 -o",
        "convert": f"{orbits} -o",
        "fit": f"{astrometry} --residuals",
    }.items():
        with contextlib.redirect_stdout(io.StringIO()):
            status = main([command.split()[0], *shlex.split(words), str(path), "--overwrite"])
        assert status == 0, command
        yield f"output of minorbody {command}", Table.read(path)
