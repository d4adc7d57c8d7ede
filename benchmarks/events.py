"""Risings and settings against Skyfield's, and every kind of event against a dense ephemeris."""

import functools
import tempfile
from collections.abc import Callable
from pathlib import Path

import astropy.units as u
import numpy as np
from astropy.coordinates import EarthLocation
from astropy.table import QTable
from astropy.time import Time

import minorbody_astropy as mb
from benchmarks.report import REFERENCE, Row, print_table, timed
from minorbody_astropy._time._grid import _run_of_cells

DAILY = ("rise", "transit", "set")
YEARLY = ("opposition", "conjunction", "stationary", "perihelion", "aphelion", "brightest")
_LIGHT_SPEED = 173.1446  # au/day
_OBLIQUITY = np.radians(84381.448 / 3600)


def _crossings(values: np.ndarray, direction: int, also: np.ndarray | bool = True) -> np.ndarray:
    """The intervals in which values pass zero upward (1), downward (-1), or either way (0)."""
    change = np.diff(np.sign(values))
    return np.flatnonzero((change * direction > 0 if direction else abs(change) > 0) & also)


def _shown(table: dict[str, np.ndarray], event: str, horizon: float) -> np.ndarray:
    """The intervals of an ephemeris that show an event, judged from its columns alone."""
    if event in ("rise", "set"):
        return _crossings(table["altitude"] - horizon, 1 if event == "rise" else -1)
    if event == "transit":
        return _crossings(table["hour_angle"], 0, abs(np.diff(table["hour_angle"])) < 180)
    if event in ("opposition", "conjunction"):
        angle = table["ecliptic_lon"] - table["sun_lon"] - 180 * (event == "opposition")
        angle = (angle + 180) % 360 - 180
        return _crossings(angle, 0, abs(np.diff(angle)) < 180)
    if event == "stationary":
        return _crossings(table["ra_rate"], 0)
    if event == "brightest":
        return _crossings(np.diff(table["mag"]), 1)
    return _crossings(table["r_rate"], 1 if event == "perihelion" else -1)


def disagreements(
    orbits: mb.Orbit, start: Time, days: float, events: list[str], observer: object, step: float
) -> tuple[int, list[str]]:
    """How many events an ephemeris with this step shows, and those missed or invented.

    A time may be two steps off, since the ephemeris's longitudes have no aberration. An event that
    the ephemeris does not show may be too brief for it, and is looked for in a finer one.
    """
    start, orbits, elapsed = start.tdb, orbits.ravel(), np.arange(0, days + step / 2, step)
    found = mb.find_events(orbits, *start + elapsed[[0, -1]] * u.day, events, observer, workers=1)
    found_day, horizon = (found["time"] - start).jd, found.meta.get("horizon_deg", 0.0)

    def ephemeris_at(elapsed: np.ndarray) -> Callable[[mb.Orbit], dict[str, np.ndarray]]:
        time, extra = (
            start + elapsed * u.day,
            "horizon" if set(events) <= set(DAILY) else "geometry",
        )
        x, y, z = mb.planets.state("sun", time, origin="earth")[0].value.T
        sun_lon = np.degrees(np.arctan2(y * np.cos(_OBLIQUITY) + z * np.sin(_OBLIQUITY), x))

        def events_of(orbit: mb.Orbit) -> dict[str, np.ndarray]:
            dense = mb.ephemeris(orbit, time, observer, extra=extra, workers=1)
            table = {name: np.ma.filled(dense[name].value, np.nan) for name in dense.colnames[2:]}
            table["sun_lon"], middle = sun_lon, (elapsed[:-1] + elapsed[1:]) / 2
            at_the_body = middle - table["delta"][1:] / _LIGHT_SPEED
            return {
                event: (at_the_body if "helion" in event else middle)[_shown(table, event, horizon)]
                for event in events
            }

        return events_of

    def unmatched(these: np.ndarray, those: np.ndarray) -> np.ndarray:
        apart = np.abs(these[:, None] - those).min(axis=1, initial=np.inf)
        return these[(apart > 2 * step) & (these > 2 * step) & (these < days - 2 * step)]

    count, wrong, dense = 0, [], ephemeris_at(elapsed)
    for index, orbit in enumerate(orbits):
        for event, shown in dense(orbit).items():
            ours = found_day[(found["index"] == index) & (found["event"] == event)]
            count += len(shown)
            wrong += [f"{orbit.name}: {event} missed, day {d:.4f}" for d in unmatched(shown, ours)]
            wrong += [
                f"{orbit.name}: {event} invented, day {day:.4f}"
                for day in unmatched(ours, shown)
                if not ephemeris_at(day + step * np.linspace(-1, 1, 100))(orbit)[event].size
            ]
    return count, wrong


def completeness() -> list[tuple[str, str, str]]:
    """500 real orbits: 300 near-Earth, 150 of the main belt and 50 comets."""
    rng, folder = np.random.default_rng(17), REFERENCE / "mpc_orbits"
    files = {
        "NEA_2019.txt.gz": 300,
        "mpcorb_extended_bright500.dat": 150,
        "CometEls_2024-09.txt": 50,
    }
    catalogues = {name: mb.read_orbits(folder / name) for name in files}
    chosen = {name: rng.choice(len(catalogues[name]), files[name], replace=False) for name in files}
    # Half of the near-Earth orbits are those that come closest in the span.
    start, nea = Time("2019-01-01"), catalogues["NEA_2019.txt.gz"]
    flybys = mb.close_approaches(nea, start, start + 15 * u.day, within=0.3 * u.au, workers=1)
    flybys.sort("distance")
    closest = list(dict.fromkeys([*flybys["index"][:150], *chosen["NEA_2019.txt.gz"]]))
    chosen["NEA_2019.txt.gz"] = closest[:300]
    orbits = mb.Orbit.concatenate([catalogues[name][chosen[name]] for name in files])
    orbits = mb.propagate(orbits, start, workers=1)
    results = []
    for work, request in {
        "rise, transit, set; 15 days at 60° N, every 2 minutes": (
            15, DAILY, EarthLocation.from_geodetic(25, 60), 1 / 720
        ),
        "the other events; 2 years, every 3 hours": (730, YEARLY, "500", 1 / 8),
    }.items():  # fmt: skip
        count, wrong = disagreements(orbits, start, *request)
        results.append((work, f"{count:,}", "; ".join(wrong) or "none"))
    return results


def rows() -> list[Row]:
    """A year of Ceres from Mauna Kea, the integration and the table of its places included.

    Skyfield has the same orbit, as its manual has one load a minor planet, and then our SPK file of
    it, which is its fastest way. Its orbit is unperturbed, and so differs by more.
    """
    import pandas
    from skyfield import almanac, api
    from skyfield.constants import GM_SUN_Pitjeva_2005_km3_s2 as GM_SUN
    from skyfield.data.mpc import mpcorb_orbit

    span, ceres = Time(["2026-01-01", "2027-01-01"]), mb.read_orbits("example:orbits.ecsv")["Ceres"]
    ceres = mb.propagate(ceres, Time("2026-07-01", scale="tt"), model="de440")
    place, timescale = EarthLocation.from_geodetic(-155.47, 19.83), api.load.timescale()
    catalogue_row = pandas.Series(
        {
            "designation": "Ceres",
            "epoch_packed": "K2671",
            "semimajor_axis_au": ceres.a.value,
            "eccentricity": ceres.e,
            "inclination_degrees": ceres.inc.value,
            "longitude_of_ascending_node_degrees": ceres.node.value,
            "argument_of_perihelion_degrees": ceres.argp.value,
            "mean_anomaly_degrees": ceres.M.value,
        }
    )

    def ours() -> QTable:
        _run_of_cells.cache_clear()  # or a repeat would find the Earth's attitude ready
        return mb.find_events(ceres, *span, ["rise", "set"], place, model="de440", workers=1)

    def theirs(body: object) -> np.ndarray:
        site = planets["earth"] + api.wgs84.latlon(19.83, -155.47)
        request = site, planets["sun"] + body, *timescale.from_astropy(span)
        finders = almanac.find_risings, almanac.find_settings
        return np.sort(np.concatenate([find(*request)[0].tt for find in finders]))

    results = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "ceres.bsp"
        mb.Trajectory.from_orbit(ceres, "2025-12-01", "2027-02-01", model="de440").write(path)
        planets, own = api.load_file(mb.planets.kernel_path("de440")), api.load_file(str(path))
        for source, body, tolerance in [
            ("an orbit", mpcorb_orbit(catalogue_row, timescale, GM_SUN), 2.0),
            ("an SPK file", own.segments[0], 0.5),
        ]:
            our_time, found = timed(ours, 10)
            their_time, expected = timed(functools.partial(theirs, body), 3)
            if (seconds := np.abs(found["time"].tt.jd - expected).max() * 86400) > tolerance:
                raise RuntimeError(f"the times differ by {seconds:.2f} s")
            work = f"a year of risings and settings, within {seconds:.1f} s"
            peer = f"Skyfield, from {source}, {their_time * 1000:,.0f} ms"
            results.append(
                (work, f"{our_time * 1000:.0f} ms", peer, f"{their_time / our_time:.1f}")
            )
        planets.close()
        own.close()
    return results


if __name__ == "__main__":
    print_table(("work", "ours", "peer", "ratio"), rows())
    print_table(("events of 500 orbits", "in a dense ephemeris", "disagreements"), completeness())
