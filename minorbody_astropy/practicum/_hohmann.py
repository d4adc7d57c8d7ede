"""An expedition to another planet by patched conics, worked in km and seconds."""

import math
from dataclasses import dataclass

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from .._errors import InputError
from .._time._scales import one_day, time_from_days
from .._units import KM_PER_S, SECONDS_PER_DAY, Floats
from ..integrators import everhart
from ._arguments import positive
from ._mean_orbits import SUN_GM, Planet, planet, tangent_state


@dataclass(frozen=True)
class HohmannTransfer:
    """An expedition to a planet and back, as `hohmann` plans it. Times are in TDB.

    Attributes
    ----------
    origin, target : str
        The two planets.
    altitude : `~astropy.units.Quantity`
        Of the parking orbits.
    origin_sphere, target_sphere : `~astropy.units.Quantity`
        The radii of the planets' spheres of influence.
    dv_depart, dv_arrive : `~astropy.units.Quantity`
        The impulses that leave one parking orbit and enter the other. The way home costs the same.
    flight_time : `~astropy.units.Quantity`
        One way.
    phase_angle : `~astropy.units.Quantity`
        The target's lead in longitude at the launch, between -180° and 180°.
    synodic_period : `~astropy.units.Quantity`
        The time from one chance to launch until the next.
    launch_date, arrival_date : `~astropy.time.Time`
        The two ends of the way out.
    wait : `~astropy.units.Quantity`
        The stay at the target, until the first chance to leave.
    return_launch_date, return_date : `~astropy.time.Time`
        The two ends of the way home.
    """

    origin: str
    target: str
    altitude: u.Quantity
    origin_sphere: u.Quantity
    target_sphere: u.Quantity
    dv_depart: u.Quantity
    dv_arrive: u.Quantity
    flight_time: u.Quantity
    phase_angle: u.Quantity
    synodic_period: u.Quantity
    launch_date: Time
    arrival_date: Time
    wait: u.Quantity
    return_launch_date: Time
    return_date: Time

    def integrate(self, dv_depart: u.Quantity | None = None) -> QTable:
        """Check the plan: fly the way out under the pull of the Sun and both planets at once.

        The burn is made where the plan puts it, so that the craft would leave the sphere of
        influence along the line of the planet's own motion. The planets are points on circles.

        Parameters
        ----------
        dv_depart : `~astropy.units.Quantity`, optional
            Another impulse to try at the same place and time.

        Returns
        -------
        `~astropy.table.QTable`
            501 rows at equal intervals, from the launch to the planned arrival: ``time``, the
            heliocentric ecliptic x and y of ``position`` and ``velocity``, and the target's
            ``target_position`` and ``target_distance``. The last distance is the plan's miss.
        """
        home, away = planet(self.origin), planet(self.target)
        launch = one_day(self.launch_date, "launch_date") * SECONDS_PER_DAY
        dv = positive(self.dv_depart if dv_depart is None else dv_depart, KM_PER_S, "dv_depart")
        start = _departure(home, away, self.altitude.to_value(u.km), launch, dv)

        def gravity(t: float, r: Floats) -> Floats:
            total = _pull(SUN_GM, -r)
            for body in (home, away):
                place = body.state(launch + t)[0]
                total += _pull(body.gm, place - r) - _pull(body.gm, place)  # less that on the Sun
            return total

        t = np.linspace(0, _flight_time(home, away), 501)
        flight = everhart(gravity, t[[0, -1]], *start, uses_velocity=False)
        target = np.array([away.state(launch + elapsed)[0] for elapsed in t])
        return QTable(
            {
                "time": _date(launch + t),
                "position": flight(t) * u.km,
                "velocity": flight.derivative(t) * KM_PER_S,
                "target_position": target * u.km,
                "target_distance": np.linalg.norm(flight(t) - target, axis=1) * u.km,
            }
        )


def hohmann(
    origin: str, target: str, *, altitude: u.Quantity = 200 * u.km, after: Time | None = None
) -> HohmannTransfer:
    """Plan the cheapest two-impulse flight between two planets, and the flight home.

    The planets move on circles in one plane, at their mean longitudes. The craft flies half an
    ellipse about the Sun, patched to a conic within each planet's sphere of influence. The real
    orbits are eccentric, so real launch windows to Mars can be a month or two from these.

    Parameters
    ----------
    origin, target : str
        Two planets, from "mercury" to "pluto".
    altitude : `~astropy.units.Quantity`, optional
        Of the circular parking orbit at each end, above the equator.
    after : `~astropy.time.Time`, optional
        The earliest launch. By default, now.

    Returns
    -------
    HohmannTransfer

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.time import Time
    >>> from minorbody_astropy.practicum import hohmann
    >>> trip = hohmann("earth", "mars", altitude=200 * u.km, after=Time("2020-01-01"))
    >>> print(f"{trip.dv_depart:.2f}, {trip.dv_arrive:.2f}, {trip.flight_time:.1f}")
    3.57 km / s, 2.09 km / s, 258.9 d
    """
    home, away = planet(origin), planet(target)
    if home == away:
        raise InputError(f"origin and target are both {home.name}: name two planets")
    height = positive(altitude, u.km, "altitude")
    earliest = one_day(Time.now() if after is None else after, "after") * SECONDS_PER_DAY
    flight = _flight_time(home, away)
    launch = _next_launch(home, away, earliest)
    leave = _next_launch(away, home, launch + flight)
    return HohmannTransfer(
        origin=home.name,
        target=away.name,
        altitude=height * u.km,
        origin_sphere=home.sphere_of_influence * u.km,
        target_sphere=away.sphere_of_influence * u.km,
        dv_depart=_impulse(home, away, height) * KM_PER_S,
        dv_arrive=_impulse(away, home, height) * KM_PER_S,
        flight_time=_in_days(flight),
        phase_angle=math.degrees(_phase_angle(home, away)) * u.deg,
        synodic_period=_in_days(_synodic_period(home, away)),
        launch_date=_date(launch),
        arrival_date=_date(launch + flight),
        wait=_in_days(leave - launch - flight),
        return_launch_date=_date(leave),
        return_date=_date(leave + flight),
    )


def _flight_time(home: Planet, away: Planet) -> float:
    return math.pi * math.sqrt(((home.a + away.a) / 2) ** 3 / SUN_GM)


def _phase_angle(home: Planet, away: Planet) -> float:
    """The lead that brings the target to the far end of the ellipse together with the craft."""
    return math.remainder(math.pi - away.n * _flight_time(home, away), math.tau)


def _synodic_period(home: Planet, away: Planet) -> float:
    return math.tau / abs(away.n - home.n)


def _next_launch(home: Planet, away: Planet, t: float) -> float:
    to_go = _phase_angle(home, away) - (away.longitude(t) - home.longitude(t))
    return t + to_go / (away.n - home.n) % _synodic_period(home, away)


def _impulse(here: Planet, there: Planet, altitude: float) -> float:
    """The impulse between the parking orbit `here` and the ellipse that reaches `there`."""
    r, sphere = here.radius + altitude, here.sphere_of_influence
    on_ellipse = math.sqrt(SUN_GM * (2 / here.a - 2 / (here.a + there.a)))
    at_sphere = on_ellipse - here.a * here.n
    if r >= sphere:
        raise InputError(
            f"the parking orbit is outside {here.name.title()}'s sphere of "
            f"influence ({sphere:,.0f} km): lower the altitude"
        )
    return math.sqrt(at_sphere**2 + 2 * here.gm * (1 / r - 1 / sphere)) - math.sqrt(here.gm / r)


def _departure(home: Planet, away: Planet, altitude: float, t: float, dv: float) -> Floats:
    """The heliocentric state just after an impulse `dv`, at the planned place of the burn."""
    r = home.radius + altitude
    circular = math.sqrt(home.gm / r)
    e = (1 + _impulse(home, away, altitude) / circular) ** 2 - 1
    anomaly = math.acos((r * (1 + e) / home.sphere_of_influence - 1) / e)  # at the sphere
    heading = math.atan2(e + math.cos(anomaly), -math.sin(anomaly))  # there, from the pericentre
    wanted = home.longitude(t) + math.copysign(math.pi / 2, away.a - home.a)
    return home.state(t) + tangent_state(r, circular + dv, wanted - heading)


def _pull(gm: float, offset: Floats) -> Floats:
    return gm * offset / (offset @ offset) ** 1.5


def _in_days(seconds: float) -> u.Quantity:
    return seconds / SECONDS_PER_DAY * u.day


def _date(seconds: float | Floats) -> Time:
    return time_from_days(seconds / SECONDS_PER_DAY)
