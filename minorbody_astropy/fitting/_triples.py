"""Vectors as tuples of three numbers, for compiled code that follows one orbit at a time."""

import math
from typing import Any, TypeAlias

from .._compiled import inlined

Triple: TypeAlias = tuple[float, float, float]


@inlined
def triple(array: Any, start: int) -> Triple:
    return array[start], array[start + 1], array[start + 2]


@inlined
def combine(f: float, a: Triple, g: float, b: Triple) -> Triple:
    """The sum f a + g b."""
    return f * a[0] + g * b[0], f * a[1] + g * b[1], f * a[2] + g * b[2]


@inlined
def inner(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def norm(a: Triple) -> float:
    return math.sqrt(inner(a, a))


@inlined
def normal(a: Triple, b: Triple) -> Triple:
    """The product a × b."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
