"""A site on the ground, its calendar, and the hours in which its sky is dark."""

import datetime
import math
import re
from typing import Any, NamedTuple, Self

import erfa
import numpy as np
from astropy.time import Time

from .._config import conf, settings_file
from .._errors import InputError
from .._time._scales import one_time, tdb_days, time_from_days, to_days, utc_jd
from .._units import J2000, SECONDS_PER_DAY, Floats
from ..dynamics._trajectory import Trajectory
from ..planets._kernel import Kernel, open_kernel
from ._sites import as_site
from ._viewpoint import Viewpoint

SUNSET_ALTITUDE = -50 / 60  # degrees, of the Sun's centre: 16′ for its radius, 34′ for refraction

_SAMPLES = 1441  # of the Sun's altitude, a minute apart; a chord between two is good to 0.5″
_DAWN = 0.25  # of a day: until 06:00 by the Sun, "tonight" is the night that is under way


class Site(NamedTuple):
    """An observer on the ground. A night is named by the Julian date of the noon before it."""

    observer: Any
    label: str
    longitude: float  # turns, east of Greenwich
    kernel: Kernel

    @classmethod
    def of(cls, observer: Any, kernel: Kernel | None = None) -> Self:
        """The argument `observer`, or else the site in the settings."""
        if observer is None or (isinstance(observer, str) and observer == "500"):
            observer = _configured(observer)
        if isinstance(observer, str):
            observer = as_site(observer)
        if isinstance(observer, Trajectory):
            raise InputError("a night needs a site on the ground, not a trajectory")
        kernel = kernel or open_kernel("de200")
        view = Viewpoint(
            observer, time_from_days(np.array([(kernel.start + kernel.stop) / 2])), kernel
        )
        try:
            ((x, y, _),) = view.ground()
        except InputError:
            raise InputError(f"a night needs a site on the ground, not {view.label}") from None
        return cls(observer, view.label, math.atan2(y, x) / math.tau, kernel)

    def current_night(self, utc_days: float) -> int:
        """The night that is under way at a time, or else is the next to begin."""
        return int(J2000) + math.floor(utc_days + 0.5 + self.longitude - _DAWN)

    def view(self, days: Any) -> Viewpoint:
        """The site at some TDB days."""
        return Viewpoint(self.observer, time_from_days(days, "utc"), self.kernel)


def night_number(night: Any) -> int:
    """The argument `night`: a date, whose time of day, if it has one, does not count."""
    if isinstance(night, datetime.date):  # a datetime's own date, whatever its zone
        night = f"{night:%Y-%m-%d}"
    if isinstance(night, str):
        night = re.sub(r"[T ]\d\d?:\d\d.*", "", night.strip())
    return int(J2000) + math.floor(to_days(utc_jd(one_time(night, "night"))) + 0.5)


def night_date(night: int) -> str:
    """The date of a night's evening."""
    return "{:04}-{:02}-{:02}".format(*erfa.jd2cal(night, 0.0))


def dark_hours(site: Site, night: int, sun_altitude: float) -> tuple[float, float] | None:
    """The TDB days between which the Sun is below so many degrees, or None if it never is.

    A night runs from one mean noon to the next, which are its ends in the polar winter.
    """
    days = night - J2000 - site.longitude + np.linspace(0, 1, _SAMPLES)
    excess = np.degrees(site.view(days).sun_altitude) - sun_altitude
    if excess[lowest := excess.argmin()] > 0:
        return None
    light = np.flatnonzero(excess > 0)
    before, after = light[light < lowest], light[light > lowest]

    def crossing(k: int) -> float:
        return days[k] + (days[k + 1] - days[k]) * excess[k] / (excess[k] - excess[k + 1])

    return (
        crossing(before[-1]) if before.size else days[0],
        crossing(after[0] - 1) if after.size else days[-1],
    )


def whole_seconds(days: Floats) -> Floats:
    """TDB days of one night, each moved to the nearest whole second of UTC."""
    if not days.size:
        return days
    whole = math.floor(days.flat[0])
    # Since 1972 the seconds of TAI have begun with those of UTC.
    zero = float(tdb_days(Time(J2000, whole, format="jd", scale="tai")))
    return zero + np.rint((days - zero) * SECONDS_PER_DAY) / SECONDS_PER_DAY


def _configured(given: str | None) -> Any:
    if given is not None or not conf.observer:
        raise InputError(
            "a night needs a site on the ground: give an observer such as 568 or 48.1N,11.6E, or "
            f"keep one as the line  observer = 48.1N,11.6E  in {settings_file()}"
        )
    return conf.observer
