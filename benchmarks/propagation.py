"""The propagator beside ASSIST, and how it scales. One thread, unless a row says otherwise."""

import dataclasses
import sys
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path
from subprocess import check_output
from time import perf_counter

import astropy.units as u
import numpy as np
from astropy.time import Time

import minorbody_astropy as mb
from benchmarks import assist_peer as peer
from benchmarks.assist_peer import Setting
from benchmarks.report import REFERENCE, Row, timed
from tests.dynamics.orbits import EPOCH, population

DECADE = 10 * u.year
BOUND = 10 * u.m
REPEATS = 9

# The settings on either side of ASSIST's fastest accurate one, out of a wider search.
FOR_THE_BELT = {
    "de440": [Setting(e, n) for e in (1e-7, 3e-8, 1e-8) for n in (32, 64, 128, 512)],
    "jpl": [Setting(1e-8, 128), *(Setting(e, n, 1) for e in (1e-7, 1e-8, 1e-9) for n in (16, 64))],
}
FOR_FLYBYS = [Setting(1e-11), *(Setting(e, n, 1) for e in (1e-5, 1e-6) for n in (4, 8, 16))]
FOR_ONE_ORBIT = [Setting(e) for e in (1e-9, 1e-10)] + [Setting(e, 1, 1) for e in (1e-6, 1e-7, 1e-8)]


def positions(orbits: mb.Orbit, time: Time, model: mb.Model | str, workers: int = 1) -> u.Quantity:
    """Ours, through the public function."""
    return mb.propagate(orbits, time, model=model, workers=workers).position


def against_assist(
    work: str, orbits: mb.Orbit, time: Time, model: str, settings: list[Setting], share: int = 100
) -> Row:
    """Both programs' time per orbit, with `share` percent of the errors within the bound.

    Each is judged by its own converged run. ASSIST, being slower, gets a sample of the orbits.
    """

    def error(found: u.Quantity, converged: u.Quantity) -> u.Quantity:
        return np.percentile(np.linalg.norm(found - converged, axis=-1), share).to(u.m)

    converged = positions(orbits, time, dataclasses.replace(mb.Model.named(model), tolerance=1e-12))
    seconds, found = timed(lambda: positions(orbits, time, model), REPEATS)
    ours, our_error = seconds / len(orbits), error(found, converged)
    if our_error > BOUND:
        raise RuntimeError(f"{work}: our error is {our_error:.1f}")

    sample, forces = (
        orbits[:: 1 + len(orbits) // 1024],
        peer.FULL if model == "jpl" else peer.SIMPLE,
    )
    converged = peer.positions(sample, time, forces, peer.DEFAULT._replace(per_simulation=8))
    trials = []
    for how in settings:
        repeats = REPEATS if len(sample) == 1 else 3
        seconds, found = timed(lambda how=how: peer.positions(sample, time, forces, how), repeats)
        trials.append((error(found, converged), seconds / len(sample), how))
        print(f"{work}: {how}: {1e6 * trials[-1][1]:,.0f} µs, {trials[-1][0]:.1f}", file=sys.stderr)
    their_error, theirs, _ = min((t for t in trials if t[0] <= BOUND), key=lambda t: t[1])
    return (
        work,
        f"{1e6 * ours:,.0f} µs, {our_error:.1f}",
        f"ASSIST {1e6 * theirs:,.0f} µs, {their_error:.1f}",
        f"{theirs / ours:.1f}",
    )


def two_threads(orbits: mb.Orbit, time: Time) -> Row:
    """The gain from a second thread, which must change no bit."""
    (one, alone), (two, shared) = (
        timed(lambda n=n: positions(orbits, time, "de440", n), REPEATS, perf_counter)
        for n in (1, 2)
    )
    if not np.array_equal(alone, shared):
        raise RuntimeError("two threads gave other bits than one")
    return (
        f"Two threads, {len(orbits):,} orbits",
        f"{two:.3f} s",
        f"one thread {one:.3f} s",
        f"{one / two:.2f}",
    )


def growth(work: str, small: Callable[[], object], large: Callable[[], object]) -> Row:
    """The time and the peak of allocated memory, before and after a tenfold increase."""
    costs = []
    for job in (large, small):
        seconds, _ = timed(job, REPEATS)
        tracemalloc.start()
        job()
        costs.append((seconds, tracemalloc.get_traced_memory()[1] / 1e6))
        tracemalloc.stop()
    after, before = (f"{seconds:.3f} s, {megabytes:.0f} MB" for seconds, megabytes in costs)
    return work, after, f"before {before}", f"{costs[0][0] / costs[1][0]:.1f} times the time"


def start_up() -> Row:
    """A whole run of the command, beside the imports that it cannot avoid."""
    example = Path(__file__).parents[1] / "examples" / "1994GK.csv"
    command = ["-m", "minorbody_astropy", "ephemeris", example, "--start", "2008-04-01"]
    imports = ["-c", "import astropy.coordinates, astropy.table, numba"]
    ours, floor = (
        timed(lambda a=a: check_output([sys.executable, *a]), 5, perf_counter)[0]
        for a in ([*command, "--observer", "J04"], imports)
    )
    work = "``minorbody ephemeris``, one orbit"
    return (
        work,
        f"{ours:.2f} s",
        f"imports alone {floor:.2f} s",
        f"{ours / floor:.2f} times the time",
    )


def rows() -> Iterator[Row]:
    """The rows of the speed table."""
    belt, large, end = population(6400), population(64_000), (EPOCH + DECADE).ravel()
    for model, settings in FOR_THE_BELT.items():
        yield against_assist(f'6,400 main-belt orbits, "{model}"', belt, end, model, settings)
    near = mb.read_orbits(REFERENCE / "mpc_orbits" / "NEA_2019.txt.gz")[::6][:3200]
    later = near.epoch[:1] + DECADE
    yield against_assist("3,200 near-Earth orbits", near, later, "de440", FOR_FLYBYS, share=99)
    yield against_assist("One orbit", belt[:1], end, "de440", FOR_ONE_ORBIT)
    dense = EPOCH + np.linspace(0, 1, 10_001)[1:] * DECADE
    yield against_assist("One orbit, 10,000 times", belt[:1], dense, "de440", FOR_ONE_ORBIT)
    yield two_threads(belt, end)
    yield two_threads(large, end)

    def base() -> u.Quantity:
        return positions(belt, end, "de440")

    yield growth("Ten times the orbits", base, lambda: positions(large, end, "de440"))
    yield growth("Ten times the span", base, lambda: positions(belt, EPOCH + 10 * DECADE, "de440"))
    yield start_up()
