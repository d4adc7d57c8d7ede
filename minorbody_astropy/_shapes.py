"""Broadcast arrays: a value that many orbits share is stored, converted and pickled once."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError


def common_shape(shapes: Mapping[str, tuple[int, ...]]) -> tuple[int, ...]:
    """The shape to which those of named arguments broadcast, or an error that lists them."""
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise InputError(f"the shapes do not broadcast: {listed}") from None


def shapes_of(arrays: Mapping[str, Any]) -> dict[str, tuple[int, ...]]:
    """The shape of each named argument."""
    return {name: np.shape(array) for name, array in arrays.items()}


def broadcast(**arrays: Any) -> list[NDArray[Any]]:
    """Named arguments as read-only views of their common shape."""
    shape = common_shape(shapes_of(arrays))
    return [np.broadcast_to(array, shape) for array in arrays.values()]


def compact(array: NDArray[Any]) -> NDArray[Any]:
    """A view in which every broadcast axis has length one."""
    return array[(*(slice(None if stride else 1) for stride in array.strides), ...)]


def convert(array: NDArray[Any], function: Callable[[NDArray[Any]], Any]) -> NDArray[Any]:
    """An elementwise function of an array, read-only, evaluated once per stored value."""
    return np.broadcast_to(function(compact(array)), array.shape)
