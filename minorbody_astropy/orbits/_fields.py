"""What an `Orbit` stores: read-only arrays that all begin with the orbit's shape."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._shapes import compact
from .._tables._strings import as_text
from .._units import Floats
from ._covariance import Covariance
from ._states import Photometry


class Fields(NamedTuple):
    """The fields of an orbit of shape S. Values that orbits share are broadcast, not repeated."""

    epoch: Any  # S, days
    state: Floats  # S + (6,)
    name: Any = ""
    status: Any = 0
    photometry: Photometry = Photometry()
    nongrav: Floats | None = None  # S + (9,)
    covariance: Covariance | None = None
    n_ratio: Floats | None = None
    samples: Floats | None = None  # S + (n, 8 or 12), as `_samples` describes
    aliases: Any = None  # other names of each orbit, as in "(2001 PT13) (1995 MM6)"

    def map(self, function: Callable[[Any, int], Any]) -> "Fields":
        """Apply `function(array, number of axes beyond S)` to every array."""
        nongrav, covariance, n_ratio = self.nongrav, self.covariance, self.n_ratio
        return Fields(
            function(self.epoch, 0),
            function(self.state, 1),
            function(self.name, 0),
            function(self.status, 0),
            Photometry(*(function(values, 0) for values in self.photometry)),
            None if nongrav is None else function(nongrav, 1),
            covariance and Covariance(function(covariance.matrix, 2), covariance.terms),
            None if n_ratio is None else function(n_ratio, 0),
            None if self.samples is None else function(self.samples, 2),
            None if self.aliases is None else function(self.aliases, 0),
        )

    def broadcast(self, shape: tuple[int, ...] | None = None) -> "Fields":
        """Read-only views of one leading shape: by default, the one that the fields imply."""
        if shape is None:
            shapes: set[tuple[int, ...]] = set()
            self.map(lambda array, extra: shapes.add(np.shape(array)[: np.ndim(array) - extra]))
            shape = np.broadcast_shapes(*shapes)
        typed = self._replace(name=as_text(self.name), status=np.asarray(self.status, np.uint8))
        if self.aliases is not None:
            typed = typed._replace(aliases=as_text(self.aliases))
        return typed.map(lambda array, extra: np.broadcast_to(array, shape + _tail(array, extra)))

    def take(self, key: Any) -> "Fields":
        """Index the leading axes as numpy would."""
        shape = self.epoch[key].shape
        key = key if isinstance(key, tuple) else (key,)
        if not any(part is Ellipsis for part in key):
            key += (...,)  # so that a single name stays an array
        return self._rearrange(shape, lambda array, tail: array[key + (slice(None),) * len(tail)])

    def reshape(self, *shape: Any) -> "Fields":
        """Reshape the leading axes as numpy would."""
        new = self.epoch.reshape(*shape).shape
        return self._rearrange(new, lambda array, tail: array.reshape(new + tail))

    def _rearrange(self, shape: tuple[int, ...], function: Callable[..., Any]) -> "Fields":
        def apply(array: NDArray[Any], extra: int) -> NDArray[Any]:
            tail = _tail(array, extra)
            if not extra and (shared := compact(array)).size == 1:
                return shared.reshape(())
            return function(array, tail)

        return self.map(apply).broadcast(shape)


def _tail(array: Any, extra: int) -> tuple[int, ...]:
    return np.shape(array)[np.ndim(array) - extra :]
