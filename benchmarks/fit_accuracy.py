"""Fits of real astrometry, against other computers' results and against what was seen later.

Run as ``python -m benchmarks.fit_accuracy``. It needs the reference data and the "jpl" extra.
"""

import warnings
from collections.abc import Iterator

import astropy.units as u
import numpy as np
from astropy.table import QTable, Table, vstack
from astropy.time import Time

import minorbody_astropy as mb
from benchmarks.report import REFERENCE, print_table

_YARKOVSKY = {
    "Apophis": (
        ["astrometry_obs80/99942_apophis.obs", "radar/99942_apophis_radar.txt"],
        "JPL: −29.02 ± 0.19",
    ),
    "Apollo": (["radar/1862_apollo_fcct14.rwo.gz"], "OrbFit: −3.545 ± 0.459"),
    "Bennu": (["radar/101955_bennu.obs", "radar/101955_bennu_radar.txt"], "ESA: −46.05 ± 0.24"),
}
_OTHERS = (
    "astrometry_obs80/3666_holman.obs",
    "astrometry_obs80/433_eros.obs.gz",
    "astrometry_more/astroquery_12893.json.gz",
    "od_pairs/mainbelt_obs.csv",
)
_FITTED, _PREDICTED = 600, 500  # days, about as for ZTF


def read(*files: str) -> QTable:
    """The observations in some reference files."""
    return mb.read_observations([REFERENCE / file for file in files])


def yarkovsky() -> Iterator[tuple[str, str]]:
    """A2 in 1e-15 au/day², and the radar residuals."""
    for name, (files, published) in _YARKOVSKY.items():
        fit = mb.fit_orbit(read(*files), model="jpl", fit="A2")
        value, sigma = 1e15 * fit.orbit.nongrav.A2.value, 1e15 * fit.orbit.covariance[6, 6] ** 0.5
        yield (
            f"A2 of {name} ({published})",
            f"{value:.3f} ± {sigma:.3f}; radar RMS {fit.radar_rms:.2f}σ",
        )


def eros() -> tuple[str, str]:
    """Our residuals against ESA's, with its weights and biases."""
    observations = read("radar/433_eros_neocc.rwo.gz")
    ours = mb.fit_orbit(observations, model="jpl").residuals
    apart = np.hypot(
        *(ours[f"{x}_residual"] - observations[f"residual_{x}"] for x in ("ra", "dec"))
    )
    return (
        "Eros: median distance from ESA's residuals",
        f"{np.median(apart.unmasked[~apart.mask]):.3f}",
    )


def prediction_errors(early: QTable, later: QTable) -> np.ndarray:
    """For each object, the median miss of its later places over the semi-major axis predicted."""
    fits, errors = mb.fit_orbits(early, model="de440"), []
    for orbit in fits.orbit[fits.converged]:
        seen = later[later["name"] == orbit.name]
        found = mb.ephemeris(
            orbit, seen["time"], seen["observer"], model="de440", extra="uncertainty"
        )
        east, north = (seen["ra"] - found["ra"]) * np.cos(seen["dec"]), seen["dec"] - found["dec"]
        errors.append(np.median((np.hypot(east, north) / found["ellipse_major"]).to_value(u.one)))
    return np.array(errors)


def ztf() -> tuple[QTable, QTable]:
    """ZTF's 30 asteroids before and after mid-2021. Its times are of the start of 30 s."""
    found = Table.read(REFERENCE / "survey/ztf_30_asteroids_2019-2022.csv.gz", format="csv")
    table = QTable(
        {
            "name": found["ssnamenr"].astype(str),
            "ra": found["ra"] * u.deg,
            "dec": found["dec"] * u.deg,
        }
    )
    table["time"], table["observer"] = Time(found["jd"] + 15 / 86400, format="jd"), "I41"
    early = table["time"] < Time("2021-07-01")
    return table[early], table[~early]


def others() -> tuple[QTable, QTable]:
    """The same test for single stations and other asteroids, on which the floor was chosen."""
    early, later = [], []
    for file in _OTHERS:
        table = read(file)
        table = table[
            (table["kind"] == "optical") & ~np.isin(table["observer"], ["C51", "C57", "270", "247"])
        ]
        table = table["name", "time", "ra", "dec", "observer"]
        for group in table.group_by(["name", "observer"]).groups:
            for year in range(2017, 2024):
                days = group["time"].jd - Time(f"{year}-01-01").jd
                first = group[(days >= 0) & (days < _FITTED)]
                second = group[(days >= _FITTED) & (days < _FITTED + _PREDICTED)]
                if len(first) >= 40 and len(second) >= 8 and np.ptp(first["time"].jd) > 200:
                    first["name"] = second["name"] = (
                        f"{group['name'][0]} {group['observer'][0]} {year}"
                    )
                    early.append(first)
                    later.append(second)
    return vstack(early), vstack(later)


def blind(label: str, early: QTable, later: QTable) -> tuple[str, str]:
    """How far the later places are from the prediction, in its sigmas."""
    errors = prediction_errors(early, later)
    found = f"median {np.median(errors):.2f}, largest {errors.max():.2f}"
    return f"Miss over predicted sigma: {len(errors)} {label}", found


def verdicts(label: str, file: str) -> tuple[str, str]:
    """How many objects of a file converge."""
    fits = mb.fit_orbits(read(file))
    rough = np.count_nonzero(fits.converged & (fits.message != ""))
    return f"Converged of {len(fits)} {label}", f"{fits.converged.sum()}, {rough} with a caveat"


def figures() -> list[tuple[str, str]]:
    """Each test, and its result."""
    return [
        *yarkovsky(),
        eros(),
        blind("asteroids of ZTF", *ztf()),
        blind("arcs used for tuning", *others()),
        verdicts("candidates of the NEOCP", "astrometry_more/neocp_2016.obs"),
        verdicts("distant objects of Rubin", "astrometry_more/rubin_tnos.csv.gz"),
    ]


if __name__ == "__main__":
    warnings.simplefilter("ignore", mb.MinorBodyWarning)
    print_table(["Test", "Result"], figures())
