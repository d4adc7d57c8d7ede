"""Orbits of known kinds, and observations of them made with `ephemeris`."""

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

import minorbody_astropy as mb

EPOCH = Time("2022-09-23 08:00", scale="tdb")  # the Earth is at longitude 0


def _orbit(name, q, e, inc, node, argp, since_perihelion):
    angles = {"inc": inc * u.deg, "node": node * u.deg, "argp": argp * u.deg}
    tp = EPOCH - since_perihelion * u.day
    return mb.Orbit.from_elements(epoch=EPOCH, name=name, q=q * u.au, e=e, tp=tp, **angles)


MAIN_BELT = _orbit("main belt", 2.3, 0.15, 12, 320, 10, 110)
NEAR_EARTH = _orbit("near Earth", 0.95, 0.45, 8, 340, 320, 50)
HYPERBOLIC = _orbit("hyperbolic", 2.0, 3.4, 44, 330, 40, -20)
DISTANT = _orbit("distant", 39, 0.1, 17, 300, 30, 7000)
# Seen at a small elongation, where three observations have two solutions.
SUNWARD = _orbit("sunward", 1.9, 0.2, 15, 60, 40, 20)


def nights(*days, frames=3):
    """Days from `EPOCH` of a few frames, half an hour apart, on each of some nights."""
    return np.add.outer(days, np.arange(frames) / 48).ravel()


def observe(orbit, days, *, observer="G96", model="de200"):
    """Exact places, with only the four columns that a fit needs."""
    time = EPOCH + np.asarray(days) * u.day
    places = mb.ephemeris(orbit, time, observer, model=model)
    codes = np.broadcast_to(observer, time.shape)
    return QTable({"time": time, "ra": places["ra"], "dec": places["dec"], "observer": codes})


def with_noise(observations, sigma, rng):
    """A copy with Gaussian errors of `sigma` arcsec, which it states."""
    noisy = observations.copy()
    east, north = np.random.default_rng(rng).normal(0, sigma, (2, len(noisy))) * u.arcsec
    noisy["ra"] += east / np.cos(noisy["dec"])
    noisy["dec"] += north
    noisy["rms_ra"] = noisy["rms_dec"] = sigma * u.arcsec
    return noisy


def miss(orbit, observations, model="de200"):
    """The angles between an orbit's ephemeris and the observations."""
    places = mb.ephemeris(orbit, observations["time"], observations["observer"], model=model)
    computed = SkyCoord(places["ra"], places["dec"])
    return computed.separation(SkyCoord(observations["ra"], observations["dec"]))


def state(orbit):
    return np.concatenate([orbit.position.value, orbit.velocity.value], axis=-1)


def chi2(fitted, truth, model="de200"):
    """The squared distance of the true state from the fitted one, in the fit's covariance."""
    error = state(mb.propagate(truth, fitted.epoch, model=model)) - state(fitted)
    return error @ np.linalg.solve(fitted.covariance[:6, :6], error)
