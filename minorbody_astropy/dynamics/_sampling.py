"""The propagator as the rest of the package calls it: plain arrays in, plain arrays out."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._tasks import ProgressBar, Run, completed
from .._units import Floats, Integers
from ..orbits._states import States, Status
from ..planets._kernel import open_kernel
from ._engine._block import Block, Outcome, integrate
from ._engine._encounters import EVENT
from ._engine._outputs import BARYCENTRIC, COLUMNS
from ._model import Model, portable
from ._twobody import solve_twobody

#: For the members of a block: their requests in order of time, each member's slice of those, and
#: the row of the result that each answer belongs in.
_Plan: TypeAlias = Callable[[Integers], tuple[Integers, Integers, Integers]]

# The more orbits a block has, the more share each placing of the planets; the fewer, the more
# evenly threads are loaded. No result depends on these.
_FEWEST_ORBITS, _MOST_ORBITS = 64, 2048
_MOST_ROWS = 2**18  # of answers in a block: 25 MB


class Samples(NamedTuple):
    """States at the times asked for, or at emission if there was an observer."""

    heliocentric: Floats  # (..., 6)
    barycentric: Any  # (..., 6); None without an observer
    status: NDArray[np.uint8]  # (...); the states are NaN where this is not OK


def sample(
    states: States,
    days: Floats,
    model: Model,
    run: Run = Run(),
    *,
    observer: Floats | None = None,
    owner: Integers | None = None,
    family: int = 1,
) -> Samples:
    """Each of n orbits at each of m `days`, with the leading shape (n, m).

    With `owner` (m,), request j is for orbit ``owner[j]`` alone and the leading shape is (m,).
    `observer` (m, 3) is barycentric. Each `family` consecutive orbits take the same steps.
    """
    days = np.asarray(days, dtype=np.float64)
    count = len(states.epoch)
    orbit = np.arange(count)[:, np.newaxis] if owner is None else np.asarray(owner)
    shape = np.broadcast_shapes(orbit.shape, days.shape)
    if model.planets or observer is not None:
        open_kernel(model.kernel).check_span(days)
    if not model.planets:
        answers, status = solve_twobody(states, orbit, days, observer, model)
    else:
        answers = np.empty((*shape, BARYCENTRIC if observer is None else COLUMNS))
        status = np.zeros(shape, np.uint8)
        if status.size:
            fates = _answer(answers, states, days, observer, owner, model, run, family)
            if fates.any():
                status[...] = _status(answers, fates[orbit], days >= states.epoch[orbit])
    if observer is None:
        return Samples(answers, None, status)
    return Samples(answers[..., :BARYCENTRIC], answers[..., BARYCENTRIC:], status)


def find_encounters(
    states: States, start: float, stop: float, within: Mapping[str, float], model: Model, run: Run
) -> tuple[NDArray[Any], NDArray[np.uint8]]:
    """The approaches and impacts (`EVENT` records) between two days, and each orbit's status."""
    open_kernel(model.kernel).check_span([start, stop])
    model, groups = portable(model), _partition(states, run, rows_each=0, family=1)

    def block(members: Integers) -> Block:
        span, ranges = np.tile([start, stop], (len(members), 1)), np.zeros((len(members), 2), int)
        return Block(model, states.take(members), span, ranges, np.empty(0), None, within, 1)

    events, status = [np.empty(0, EVENT)], states.status.copy()
    with _outcomes(map(block, groups), groups, run) as outcomes:
        for i, outcome in outcomes:
            for batch in outcome.events:
                events.append(batch.copy())  # an executor's result may be read-only
                events[-1]["orbit"] = groups[i][batch["orbit"]]
            status[groups[i]] = np.where(
                outcome.fates[:, 1], outcome.fates[:, 1], outcome.fates[:, 0]
            )
    return np.sort(np.concatenate(events), order=["day", "orbit", "body"]), status


def _answer(
    answers: Floats,
    states: States,
    days: Floats,
    observer: Floats | None,
    owner: Integers | None,
    model: Model,
    run: Run,
    family: int,
) -> NDArray[np.uint8]:
    """Fill `answers`, and return the fate of each orbit before and after its epoch."""
    count, flat = len(states.epoch), answers.reshape(-1, answers.shape[-1])
    model, groups = portable(model), _partition(states, run, len(flat) // count, family)
    plan = _shared_plan(days) if owner is None else _owned_plan(days, owner, count)
    rows: list[Any] = []

    def block(members: Integers) -> Block:
        requests, ranges, answer_rows = plan(members)
        rows.append(answer_rows)
        times, orbits = days[requests], states.take(members)
        span = np.append(times, np.nan)[np.where(np.diff(ranges) > 0, ranges - [0, 1], -1)]
        places = None if observer is None else observer[requests]
        return Block(model, orbits, span, ranges, times, places, {}, family)

    fates = np.empty((count, 2), np.uint8)
    with _outcomes(map(block, groups), groups, run) as outcomes:
        for i, outcome in outcomes:
            flat[rows[i]], fates[groups[i]], rows[i] = outcome.answers, outcome.fates, None
    return fates


def _shared_plan(days: Floats) -> _Plan:
    """Every orbit answers every request."""
    order = np.argsort(days, kind="stable")

    def plan(members: Integers) -> tuple[Integers, Integers, Integers]:
        ranges = np.broadcast_to([0, len(days)], (len(members), 2))
        return order, ranges, (members[:, np.newaxis] * len(days) + order).ravel()

    return plan


def _owned_plan(days: Floats, owner: Integers, count: int) -> _Plan:
    """Each orbit answers its own requests."""
    order = np.lexsort([days, owner])
    sizes = np.bincount(owner, minlength=count)
    firsts = np.cumsum(sizes) - sizes

    def plan(members: Integers) -> tuple[Integers, Integers, Integers]:
        size = sizes[members]
        ends = np.cumsum(size)
        requests = order[np.arange(ends[-1]) + np.repeat(firsts[members] - (ends - size), size)]
        return requests, np.column_stack([ends - size, ends]), requests

    return plan


def _status(answers: Floats, fates: NDArray[np.uint8], later: Any) -> NDArray[np.uint8]:
    """Why each missing answer is missing. Light time can put a later one before the epoch."""
    before, after = fates[..., 0], fates[..., 1]
    cause = np.where(later & (after != Status.OK), after, before)
    return np.where(np.isnan(answers[..., 0]), cause, Status.OK)


def _partition(states: States, run: Run, rows_each: int, family: int) -> list[Integers]:
    """The members of each block. Orbits of similar pace go together, since they share steps."""
    count = len(states.epoch)
    size = min(max(count // (4 * run.threads), _FEWEST_ORBITS), _MOST_ORBITS)
    if run.executor is None and run.threads == 1:
        size = _MOST_ORBITS
    size = max(min(size, _MOST_ROWS // max(rows_each, 1)) // family, 1) * family
    order = np.arange(count)
    if count > size:
        leaders = np.argsort(_pace(states.state[::family]), kind="stable")
        order = order.reshape(-1, family)[leaders].ravel()
    return [order[start : start + size] for start in range(0, count, size)]


@np.errstate(all="ignore")
def _pace(state: Floats) -> NDArray[np.uint8]:
    """A class that grows with the time scale at perihelion, for which |r × v|² stands."""
    r, v = state[:, :3], state[:, 3:]
    r2, v2, r_dot_v = (np.einsum("ij,ij->i", a, b) for a, b in [(r, r), (v, v), (r, v)])
    return np.clip(8 * np.log2(r2 * v2 - r_dot_v**2) + 200, 0, 255).astype(np.uint8)


@contextlib.contextmanager
def _outcomes(
    blocks: Iterator[Block], groups: list[Integers], run: Run
) -> Iterator[Iterator[tuple[int, Outcome]]]:
    def counted() -> Iterator[tuple[int, Outcome]]:
        for i, outcome in results:
            bar.advance(len(groups[i]))
            yield i, outcome

    with (
        ProgressBar(sum(map(len, groups)), run.progress) as bar,
        contextlib.closing(completed(integrate, blocks, len(groups), run)) as results,
    ):
        yield counted()
