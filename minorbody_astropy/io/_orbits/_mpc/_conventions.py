"""What the Minor Planet Center's text and JSON files share: TT, the calendar, comet magnitudes."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ...._time._calendar import calendar_days
from ...._time._scales import tdb_minus_tt
from ...._units import J2000, SECONDS_PER_DAY, Floats

SLOPE_PER_K = 2.5  # a comet's law is g + 5 log Δ + 2.5 k log r, where JPL's has K1 log r


def tt_to_tdb(days: Floats) -> Floats:
    """TDB days from TT days. What is not a plausible date passes unchanged, to be refused later."""
    plausible = np.abs(days) < J2000
    return days + tdb_minus_tt(np.where(plausible, days, 0.0)) / SECONDS_PER_DAY


def comet_columns(printed: Mapping[str, Floats], rejected: dict[int, str]) -> dict[str, Floats]:
    """Comets' columns from their printed fields. Rows with a false date are added to `rejected`."""
    columns = {name: printed[name] for name in ("q", "e", "argp", "node", "inc")}
    for name, what in (("tp", "perihelion"), ("epoch", "epoch")):
        date = [printed[f"{what} {part}"] for part in ("year", "month", "day")]
        columns[name] = tt_to_tdb(dated(date, what, rejected))
    for row in np.flatnonzero(np.isnan(columns["tp"])).tolist():
        rejected.setdefault(row, "the perihelion date is missing or not in the calendar")
    return columns | {"M1": printed["g"], "K1": SLOPE_PER_K * printed["k"]}


def dated(date: Sequence[Floats], what: str, rejected: dict[int, str]) -> Floats:
    """Days from years, months and days, NaN if all are blank. A false date is `rejected`."""
    days = calendar_days(*date)
    for row in np.flatnonzero(np.isnan(days) & ~np.isnan(date).all(axis=0)).tolist():
        rejected.setdefault(row, f"the {what} date is missing or not in the calendar")
    return days


def joined(*parts: object) -> str:
    """A name from those of its parts that are present."""
    return " ".join(str(part).strip() for part in parts if part)


def aliases(names: Iterable[object]) -> str:
    """An orbit's other names, in the form in which it keeps them."""
    return " ".join(f"({str(name).strip(' ()')})" for name in names if name)
