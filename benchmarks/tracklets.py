"""Whether real objects are where ranging puts them, a night or two after one tracklet.

Each case is one station's positions in one night, and the first position of the same object 0.5 to
2.6 days after them. Nights whose modified Julian date is even were in view while the method was
written. The figures in the manual are for the odd ones.

Run it with ``python -m benchmarks.tracklets [odd|even] [CASES_PER_FILE]``, or with
``impactors`` for the odds that four real impactors were given.
"""

import sys
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import QTable, Table
from astropy.time import Time
from astropy.utils.masked import get_data_and_mask

import minorbody_astropy as mb
from benchmarks.report import REFERENCE, print_table

NEAR_EARTH = (
    *(f"astrometry_obs80/{name}.obs" for name in ("2005TM173", "2007VV7", "2015AB", "2020NB1")),
    *(f"astrometry_obs80/{name}.obs" for name in ("2023DW", "2024MK", "2024PT5", "99942_apophis")),
    *(f"astrometry_more/{name}.obs" for name in ("523599", "6489", "2009FD")),
    *("radar/101955_bennu.obs", "radar/1862_apollo.obs", "astrometry_obs80/433_eros.obs.gz"),
)
SOURCES = {
    "near-Earth": dict.fromkeys(NEAR_EARTH, 15),
    "candidates, 2016": {"astrometry_more/neocp_2016.obs": 60},
    "main-belt": {
        "astrometry_obs80/3666_holman.obs": 40,
        "od_pairs/mainbelt_obs.csv": 50,
        "survey/ztf_2020-05_labelled.csv.gz": 50,
    },
    "distant": {"astrometry_more/rubin_tnos.csv.gz": 120, "astrometry_more/2008KV42.obs": 5},
}
IMPACTORS = {
    "astrometry_obs80/2008TC3.obs": (4, 7),
    "astrometry_obs80/2014AA.obs": (3, 7),
    "impact/2018LA.obs": (4, 8, 12, 14),
    "astrometry_obs80/2024BX1.obs": (3, 7, 10, 14),
}
SHORTEST = 5 / 1440  # days; two exposures in a row hardly show a motion
LATER_ERROR = 0.3  # arcsec, of the later position where its file states none


class Case(NamedTuple):
    """What is given, and what is to be predicted."""

    tracklet: QTable
    later: QTable  # one row


class Outcome(NamedTuple):
    """How one prediction fared."""

    level: float  # the share of the samples that lie where the cloud is denser than at the place
    in_ellipse: bool
    miss: float  # arcsec
    line_miss: float
    near_earth: float


def ztf(name: str) -> QTable:
    """ZTF's detections. Its times are the starts of 30 s exposures."""
    table = Table.read(REFERENCE / name, format="ascii.csv")
    return QTable(
        {
            "name": np.asarray(table["ssnamenr"]).astype(str),
            "time": Time(table["jd"] + 15 / 86400, format="jd"),
            "ra": table["ra"] * u.deg,
            "dec": table["dec"] * u.deg,
            "observer": np.full(len(table), "I41"),
            "mag": table["magpsf"] * u.mag,
        }
    )


def cases(name: str, parity: int) -> Iterator[Case]:
    """Every tracklet of a file that has a later position, in a seeded random order."""
    table = ztf(name) if "ztf" in name else mb.read_observations(REFERENCE / name)
    if "kind" in table.colnames:
        grounded = ~np.isin(table["observer"], ["C51", "C57", "247", "250", "258", "270"])
        table = table[(table["kind"] == "optical") & ~table["deprecated"] & grounded]
    table = table[table["time"].mjd > 50000]
    mjd, names, sites = table["time"].mjd, np.array(table["name"]), np.array(table["observer"])
    names = np.unique(names, return_inverse=True)[1]
    order = np.lexsort([mjd, sites, names])
    same = (names[order][1:] == names[order][:-1]) & (sites[order][1:] == sites[order][:-1])
    nights = np.split(order, np.flatnonzero(~same | (np.diff(mjd[order]) > 0.3)) + 1)
    for k in np.random.default_rng(1).permutation(len(nights)):
        rows = nights[k][:8]
        if np.ptp(mjd[rows]) < SHORTEST or int(mjd[rows[0]]) % 2 != parity:
            continue
        after = mjd - mjd[rows[-1]]
        later = np.flatnonzero((names == names[rows[0]]) & (after > 0.5) & (after < 2.6))
        if later.size:
            yield Case(table[rows], table[[later[np.argmin(after[later])]]])


def plain(values: u.Quantity, unit: u.UnitBase) -> np.ndarray:
    """Numbers in a unit, NaN where they are masked."""
    numbers, mask = get_data_and_mask(values.to_value(unit))
    return np.where(False if mask is None else mask, np.nan, numbers)


def places(table: QTable) -> SkyCoord:
    """The position in each row."""
    return SkyCoord(plain(table["ra"], u.deg), plain(table["dec"], u.deg), unit="deg")


def offsets(table: QTable, centre: SkyCoord) -> np.ndarray:
    """Places (n, 2) east and north of `centre`, in arcsec. A lost sample is NaN."""
    sky = places(table)
    angle, size = centre.position_angle(sky).rad, centre.separation(sky).arcsec
    return np.column_stack([size * np.sin(angle), size * np.cos(angle)])


def level(cloud: np.ndarray) -> float:
    """The smallest region that holds the origin, as a share of the cloud.

    Density is judged by the distance to the 20th nearest sample, once the cloud is made round.
    """
    from scipy.spatial import KDTree

    centred = cloud - np.median(cloud, axis=0)
    core = centred[np.argsort(np.hypot(*centred.T))[: int(0.9 * len(cloud))]]
    tree = KDTree(cloud @ np.linalg.inv(np.linalg.cholesky(np.cov(core.T))).T)
    return np.mean(tree.query(tree.data, [21])[0] < tree.query([0, 0], [20])[0])


def outcome(case: Case, rng: np.random.Generator) -> Outcome:
    """Range a tracklet, and set the result and a straight line against the later position."""
    (later,), tracklet = case.later, case.tracklet
    truth, site = places(case.later)[0], str(later["observer"])
    orbit = mb.range_orbits(tracklet, rng=rng, workers=1)
    cloud = offsets(mb.ephemeris(orbit.samples, later["time"], site, workers=1), truth)
    cloud = cloud[np.isfinite(cloud[:, 0])]
    stated = plain(later["rms_ra"], u.arcsec) if "rms_ra" in tracklet.colnames else np.nan
    error = LATER_ERROR if np.isnan(stated) else float(stated)
    cloud += rng.normal(0, error, cloud.shape)
    best = mb.ephemeris(orbit, later["time"], site, extra="uncertainty", workers=1)
    (own,) = offsets(best, truth)
    angle = plain(best["ellipse_pa"], u.rad).item()
    axes = np.array([[np.sin(angle), np.cos(angle)], [np.cos(angle), -np.sin(angle)]])
    sigmas = [plain(best[f"ellipse_{axis}"], u.arcsec).item() for axis in ("major", "minor")]

    centre = places(tracklet)[0]
    elapsed = (tracklet["time"] - later["time"]).jd
    line = np.polyfit(elapsed, offsets(tracklet, centre), 1)[1] - offsets(case.later, centre)
    return Outcome(
        level(cloud),
        np.sum((axes @ own / np.hypot(sigmas, error)) ** 2) < 5.991,
        np.linalg.norm(own),
        np.linalg.norm(line),
        np.mean(orbit.samples.q < 1.3 * u.au),
    )


def summary(label: str, outcomes: list[Outcome]) -> tuple[str, ...]:
    """A row of the table."""
    levels, in_ellipse, miss, line_miss, near_earth = np.transpose(outcomes)
    shares = (levels < 0.68, levels < 0.95, in_ellipse, near_earth > 0.5)
    misses = (f"{np.median(x):,.1f}″" for x in (miss, line_miss))
    return label, str(len(outcomes)), *(f"{np.mean(x):.1%}" for x in shares), *misses


def main(nights: str = "odd", most: str = "1000") -> None:
    """Print the calibration for each kind of object."""
    rng, found = np.random.default_rng(0), {}
    for label, files in SOURCES.items():
        chosen = [
            case
            for name, count in files.items()
            for _, case in zip(
                range(min(count, int(most))), cases(name, nights == "odd"), strict=False
            )
        ]
        found[label] = [outcome(case, rng) for case in chosen]
    found["all"] = [one for outcomes in found.values() for one in outcomes]
    heading = ("Objects", "Tracklets", "In 68%", "In 95%", "In the ellipse", "Called near-Earth")
    print_table((*heading, "Median miss", "Of a line"), (summary(*x) for x in found.items()))


def impactors() -> None:
    """Print the odds of an impact as the positions of four real impactors came in."""
    rows = []
    for name, counts in IMPACTORS.items():
        table = mb.read_observations(REFERENCE / name)
        table = table[~table["deprecated"]]
        table = table[table["observer"] == "G96"] if "TC3" in name else table
        for count in counts:
            (row,) = mb.followup(table[:count], size=5000, rng=0, workers=1).summary
            span = f"{row['span'].to_value(u.min):.0f} min"
            rows.append((row["name"], str(count), span, f"{row['impact']:.1%}"))
    print_table(("Object", "Positions", "Arc", "Odds of impact"), rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    impactors() if sys.argv[1:] == ["impactors"] else main(*sys.argv[1:])
