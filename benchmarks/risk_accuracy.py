"""Impact probabilities against published ones, against plain clones, and against a dense scan.

``python -m benchmarks.risk_accuracy`` runs all three, in some five minutes, or those that you name.
"""

import sys
import warnings

import astropy.units as u
import numpy as np
from astropy.time import Time
from scipy.stats import norm

import minorbody_astropy as mb
from benchmarks.report import REFERENCE, print_table
from tests.risk.impactors import IMPACT, blurred, doomed, monte_carlo, population


def published() -> None:
    """Print the impactors of the objects whose probabilities JPL or ESA has given."""
    folder, model = REFERENCE / "impact", "jpl"
    exercise = mb.read_observations(folder / "2026PDC27_epoch1_EXERCISE.psv")
    lost = mb.read_observations(folder / "1979XB.rwo")
    for orbit, year in [
        (mb.fit_orbit(exercise[:42], model=model).orbit.replace(H=23.071), 2039),
        (mb.fit_orbit(exercise, model=model).orbit.replace(H=23.071), 2039),
        (mb.read_orbits(folder / "2018VP1.eq0"), 2021),
        (mb.fit_orbit(lost, model=model).orbit.replace(H=18.5), 2120),
    ]:
        risks = mb.impact_risk(orbit, Time(f"{year}-01-01", scale="tdb"), model=model, rng=1)
        risks["name", "time", "probability", "probability_error", "palermo", "torino"].pprint_all()
        total, complete = risks["probability"].sum(), risks.meta["completeness"]
        print(f"Total {total:.3g}, complete to {complete:.0e}", end="\n\n")


def clones(count: int = 20_000) -> None:
    """Print the probabilities of 20 invented impactors, and the fractions of clones that hit."""
    rows, scores, stop = [], [], IMPACT + 30 * u.day
    for seed, (orbit, body) in enumerate(population(20, seed=2, longest=6.0)):
        risks = mb.impact_risk(orbit, stop, body=body, rng=seed)
        p, error = risks["probability"].sum(), np.linalg.norm(risks["probability_error"])
        counted = len(monte_carlo(orbit, stop, count, body, seed)) / count
        scatter = np.sqrt(max(p * (1 - p), 1 / count) / count)
        scores.append((p - counted) / np.hypot(error, scatter))
        ours, theirs = f"{p:.5f} ± {error:.5f}", f"{counted:.5f} ± {scatter:.5f}"
        rows.append((body, ours, theirs, f"{scores[-1]:+.1f}"))
    print_table(("Body", "impact_risk", f"{count:,} clones", "Sigmas apart"), rows)
    print(f"rms {np.sqrt(np.mean(np.square(scores))):.2f}, most {np.abs(scores).max():.1f}")


def scan(count: int = 30_000, goal: float = 5e-5) -> None:
    """Test the completeness on the returns that follow a flyby.

    The covariance is a needle, so evenly spaced orbits find every impactor above 1 / `count`.
    """
    rows, start, stop = [], IMPACT + 100 * u.day, IMPACT + 10 * u.yr
    sigmas = norm.ppf((np.arange(count) + 0.5) / count)
    for seed, v_inf in enumerate([1.0, 1.5, 2.0, 3.0, 4.0, 6.0], start=10):
        rng = np.random.default_rng(seed)
        orbit = blurred(doomed(rng, v_inf=v_inf), rng, size=10_000, offset=0)
        values, vectors = np.linalg.eigh(orbit.covariance)
        step = np.sqrt(values[-1]) * vectors[:, -1]
        step *= np.sign(step[np.abs(step).argmax()])
        needle = orbit.replace(covariance=np.outer(step, step))
        risks = mb.impact_risk(needle, stop, start=start, completeness=goal, rng=1)

        shift = np.outer(sigmas, step)
        position, velocity = (
            orbit.position + shift[:, :3] * u.au,
            orbit.velocity + shift[:, 3:] * u.au / u.d,
        )
        line = mb.Orbit.from_vectors(position, velocity, orbit.epoch)
        hits = mb.close_approaches(line, start, stop, within=1 * u.km)
        # A hit is explained by an impactor of its date that is no farther than its own size.
        apart = np.abs(
            norm.cdf(np.abs(sigmas[hits["index"], None])) - norm.cdf(risks["sigma"].data)
        )
        same_date = np.abs(hits["time"].jd[:, None] - risks["time"].jd) < 10
        explained = (same_date & (apart < 2 * risks["probability"].data)).any(axis=1)
        missed = np.sort(hits["index"][~explained])
        runs = np.split(missed, np.flatnonzero(np.diff(missed) > 1) + 1)
        expected = f"{risks['probability'].sum() * count:.1f}"
        figures = len(risks), expected, len(hits), len(missed), max(map(len, runs))
        rows.append((f"{v_inf} km/s", *map(str, figures)))
        print(*rows[-1], flush=True)
    print_table(("Flyby", "Impactors", "Hits expected", "Hits", "Unexplained", "Longest run"), rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", mb.MinorBodyWarning)  # that clones hit
    for check in (published, clones, scan):
        if check.__name__ in sys.argv or len(sys.argv) == 1:
            check()
