"""The transformations of the classical frames.

Astropy's graph is global, and a second link to its own frames could become a short cut between
two of them. So each classical frame is joined to GCRS and to itself, and to nothing else.
"""

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    GCRS,
    BaseCoordinateFrame,
    BaseRepresentation,
    CartesianDifferential,
    CartesianRepresentation,
    FunctionTransform,
    RadialDifferential,
    SphericalCosLatDifferential,
    SphericalRepresentation,
    UnitSphericalCosLatDifferential,
    UnitSphericalDifferential,
    UnitSphericalRepresentation,
    frame_transform_graph,
)
from astropy.time import Time

from .._errors import InputError
from .._time._scales import as_time, in_scale, tdb_days, tdb_minus_tt
from . import _chain
from ._frames import EarthFixed, EclipticOfDate, MeanOfDate, PseudoEarthFixed, TrueOfDate
from ._rotations import rotate
from ._turns import Turn, inverse, matrix, state_matrix

_CHAINS = {
    MeanOfDate: _chain.to_mean_equator,
    EclipticOfDate: _chain.to_ecliptic,
    TrueOfDate: _chain.to_true_equator,
    PseudoEarthFixed: _chain.to_greenwich,
    EarthFixed: _chain.to_crust,
}


def _from_gcrs(coord: GCRS, frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
    geocentric = _change_observer(coord, GCRS(obstime=_obstime(frame)))
    return frame.realize_frame(_turn(geocentric.data, _turns(frame)))


def _to_gcrs(coord: BaseCoordinateFrame, frame: GCRS) -> GCRS:
    geocentric = GCRS(_turn(coord.data, inverse(_turns(coord))), obstime=_obstime(coord))
    return _change_observer(geocentric, frame)


def _to_itself(coord: BaseCoordinateFrame, frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
    return _from_gcrs(_to_gcrs(coord, GCRS(obstime=_obstime(coord))), frame)


def _obstime(frame: BaseCoordinateFrame) -> Time:
    if frame.obstime is None:
        name = type(frame).__name__
        raise InputError(f"{name} needs a date: write {name}(obstime=...)")
    return as_time(frame.obstime, "obstime")


def _turns(frame: BaseCoordinateFrame) -> list[Turn]:
    chain = next(chain for kind, chain in _CHAINS.items() if isinstance(frame, kind))
    pole = (frame.xp, frame.yp) if isinstance(frame, EarthFixed) else ()
    return chain(_obstime(frame), *pole)


def _change_observer(coord: GCRS, frame: GCRS) -> GCRS:
    """GCRS to GCRS. Astropy finds velocities by finite differences, so ask it only if need be."""
    if (
        (coord.obstime is frame.obstime or _simultaneous(coord.obstime, frame.obstime))
        and np.all(coord.obsgeoloc.xyz.T == frame.obsgeoloc.xyz.T)
        and np.all(coord.obsgeovel.xyz.T == frame.obsgeovel.xyz.T)
    ):
        return frame.realize_frame(coord.data)
    return frame.realize_frame(in_tdb(coord).transform_to(in_tdb(frame)).data)


def in_tdb(frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
    """The frame with any obstime in TDB, so that astropy finds no year of UTC to call dubious."""
    if getattr(frame, "obstime", None) is None:
        return frame
    obstime = in_scale(_obstime(frame), "tdb")
    obstime.delta_tdb_tt = tdb_minus_tt(tdb_days(obstime))  # or even TT is found by way of UTC
    return (frame.replicate if frame.has_data else frame.replicate_without_data)(obstime=obstime)


def _simultaneous(first: Time, second: Time) -> bool:
    # The margin, 2 µs, lets one instant written in two scales count as one.
    return bool(np.all(np.abs(tdb_days(first) - tdb_days(second)) < 2e-11))


def _turn(data: BaseRepresentation, turns: list[Turn]) -> BaseRepresentation:
    """Turn `data`, without making up a distance or a part of the velocity that it lacks."""
    position, velocity = data.without_differentials(), data.differentials.get("s")
    direction_only = isinstance(data, UnitSphericalRepresentation)
    spherical = UnitSphericalRepresentation if direction_only else SphericalRepresentation

    if velocity is None:
        turned = position.to_cartesian().transform(matrix(turns))
        return turned.represent_as(spherical) if direction_only else turned

    # Turning the axes leaves a radial velocity as it is.
    if isinstance(velocity, RadialDifferential):
        turned = _turn(position, turns).represent_as(spherical)
        return turned.with_differentials({"s": np.broadcast_to(velocity, turned.shape, subok=True)})
    if isinstance(velocity, UnitSphericalDifferential | UnitSphericalCosLatDifferential):
        return _turn_state(data, turns).represent_as(spherical, UnitSphericalCosLatDifferential)
    if direction_only:
        across = velocity.represent_as(UnitSphericalCosLatDifferential, position)
        turned = _turn(position.with_differentials(across), turns)
        across = turned.differentials["s"]
        whole = SphericalCosLatDifferential(across.d_lon_coslat, across.d_lat, velocity.d_distance)
        return turned.with_differentials(whole)
    return _turn_state(data, turns)


def _turn_state(data: BaseRepresentation, turns: list[Turn]) -> CartesianRepresentation:
    data = data.represent_as(CartesianRepresentation, CartesianDifferential)
    r, v = data.get_xyz(xyz_axis=-1), data.differentials["s"].get_d_xyz(xyz_axis=-1)
    state = rotate(state_matrix(turns), np.concatenate([r, v * u.day], axis=-1))
    velocity = CartesianDifferential((state[..., 3:] / u.day).to(v.unit), xyz_axis=-1)
    return CartesianRepresentation(state[..., :3], xyz_axis=-1, differentials=velocity)


for _frame in _CHAINS:
    frame_transform_graph.transform(FunctionTransform, GCRS, _frame)(_from_gcrs)
    frame_transform_graph.transform(FunctionTransform, _frame, GCRS)(_to_gcrs)
    frame_transform_graph.transform(FunctionTransform, _frame, _frame)(_to_itself)
