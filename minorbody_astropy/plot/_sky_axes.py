"""Axes of right ascension and declination."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._units import Floats

_WHOLE_SKY = 380  # degrees of right ascension, with a margin
_TICK_SECONDS = np.outer([1, 60, 3600], [1, 2, 5, 10, 20, 30]).ravel()  # of time, or of arc
_TICK_HOURS = 3600 * np.array([1, 2, 4])


def frame_sky(ax: Any, ra: Floats, dec: Floats) -> None:
    """Limits that keep the sky's proportions where they can, and sexagesimal ticks."""
    middle = (dec.max() + dec.min()) / 2
    squeeze = max(np.cos(np.radians(middle)), 0.01)
    shape = ax.bbox.width / ax.bbox.height
    height = 1.3 * max(np.ptp(dec), np.ptp(ra) * squeeze / shape, 1 / 120)
    width = min(height * shape / squeeze, _WHOLE_SKY)
    centre = (ra.max() + ra.min()) / 2
    ax.set_xlim(centre + width / 2, centre - width / 2)
    ax.set_ylim(max(middle - height / 2, -90), min(middle + height / 2, 90))
    if width < _WHOLE_SKY:
        ax.set_aspect(1 / squeeze)
    ax.set(xlabel="right ascension (ICRF)", ylabel="declination (ICRF)")
    _ticks(ax.xaxis, 240, np.r_[_TICK_SECONDS[:12], _TICK_HOURS], "ʰᵐˢ")
    _ticks(ax.yaxis, 3600, _TICK_SECONDS, "°′″")


def _ticks(axis: Any, seconds_per_degree: int, steps: NDArray[np.int64], signs: str) -> None:
    from matplotlib.ticker import MultipleLocator

    span = np.ptp(axis.get_view_interval()) * seconds_per_degree
    step = steps[min(np.searchsorted(steps, span / 7), len(steps) - 1)]
    parts = 1 + (step < 3600) + (step < 60)

    def label(degrees: float, _: int) -> str:
        seconds = round(degrees * seconds_per_degree)
        sign = "" if axis.axis_name == "x" else "−" if seconds < 0 else "+"
        seconds = abs(seconds) if sign else seconds % 86400
        values = (seconds // 3600, seconds // 60 % 60, seconds % 60)[:parts]
        return sign + "".join(f"{value:02}{s}" for value, s in zip(values, signs, strict=False))

    axis.set_major_locator(MultipleLocator(step / seconds_per_degree))
    axis.set_major_formatter(label)
