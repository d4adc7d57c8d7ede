"""The nodes and coefficients of Everhart's method, computed rather than copied from a table."""

import functools
import math
from decimal import Context, Decimal, localcontext
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Polynomial: TypeAlias = list[Decimal]  # coefficients, from the constant term up

_DIGITS = 60  # cancellation costs about 20 of them at order 27
_NEWTON_STEPS = 10  # each doubles the digits of a guess that is good to one


class RadauRule(NamedTuple):
    """The tables of one order, each entry correctly rounded.

    Over a step, with τ from 0 to 1, the right-hand side is F(τ) = Σ g_k w_k(τ), where w_0 = 1 and
    w_k(τ) = Π (τ - nodes[m]) over m < k. The points τ_j are the s nodes followed by 1.
    """

    nodes: NDArray[np.float64]  # (s,) the Gauss-Radau spacings; the first is 0
    basis: NDArray[np.float64]  # (s + 1, s) w_k(τ_j)
    once: NDArray[np.float64]  # (s + 1, s) the integral of w_k from 0 to τ_j
    twice: NDArray[np.float64]  # (s + 1, s) its double integral
    power: NDArray[np.float64]  # (s, s) the coefficient of τ^p in w_k, at [k, p]


@functools.cache
def radau_rule(order: int) -> RadauRule:
    """The rule of an odd `order`, which has (order + 1) / 2 nodes."""
    with localcontext(Context(prec=_DIGITS)):
        nodes = _nodes((order + 1) // 2)
        points = [*nodes, Decimal(1)]
        power = _newton_basis(nodes)
        once = [_integral(w) for w in power]
        twice = [_integral(w) for w in once]
        # As products, the entries that should vanish do so exactly.
        basis = [[math.prod(t - m for m in nodes[:k]) for k in range(len(nodes))] for t in points]
        return RadauRule(
            nodes=_rounded(nodes),
            basis=_rounded(basis),
            once=_rounded([[_value(w, t) for w in once] for t in points]),
            twice=_rounded([[_value(w, t) for w in twice] for t in points]),
            power=_rounded([w + [Decimal(0)] * (len(nodes) - len(w)) for w in power]),
        )


def _nodes(count: int) -> list[Decimal]:
    """The zeros of P_s + P_(s-1), with the Legendre polynomials shifted to [0, 1]."""
    radau = [Decimal(_legendre(count, p) + _legendre(count - 1, p)) for p in range(count + 1)]
    slope = [p * c for p, c in enumerate(radau)][1:]
    nodes = [Decimal(0)]
    for j in range(1, count):
        t = Decimal(math.sin(math.pi * (j + 0.25) / (2 * count)) ** 2)  # the asymptotic zero
        for _ in range(_NEWTON_STEPS):
            t -= _value(radau, t) / _value(slope, t)
        nodes.append(t)
    return nodes


def _legendre(degree: int, p: int) -> int:
    """The coefficient of τ^p in the shifted Legendre polynomial."""
    return (-1) ** (degree + p) * math.comb(degree, p) * math.comb(degree + p, p)


def _newton_basis(nodes: list[Decimal]) -> list[_Polynomial]:
    """The polynomials w_k, by w_(k+1) = (τ - nodes[k]) w_k."""
    zero, basis = Decimal(0), [[Decimal(1)]]
    for node in nodes[:-1]:
        w = basis[-1]
        basis.append([a - node * b for a, b in zip([zero, *w], [*w, zero], strict=True)])
    return basis


def _integral(polynomial: _Polynomial) -> _Polynomial:
    return [Decimal(0), *(c / (p + 1) for p, c in enumerate(polynomial))]


def _value(polynomial: _Polynomial, t: Decimal) -> Decimal:
    total = Decimal(0)
    for c in reversed(polynomial):
        total = total * t + c
    return total


def _rounded(table: list[Any]) -> NDArray[np.float64]:
    array = np.array(table, dtype=np.float64) + 0.0  # no negative zeros
    array.flags.writeable = False  # every caller shares the cached rule
    return array
