"""Moving numbers between eight records and the lanes of one.

Eight numbers of each record make a square, which 24 shuffles turn over. Number by number it would
take 128 loads and stores.
"""

from collections.abc import Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..._simd import WIDTH

_ROW = ir.VectorType(ir.DoubleType(), WIDTH)
_ROW_BYTES = 8 * WIDTH
_INDEX = ir.IntType(64)


@intrinsic
def gather(_: Any, lanes: Any, records: Any, which: Any, offset: Any) -> Any:
    """Fill lane i of the record `lanes` from ``records[which[i]]``, from `offset` bytes on."""

    def lower(*arguments: Any) -> None:
        for in_lanes, in_records in _squares(*arguments):
            _turn_over(arguments[1], in_records, in_lanes)

    return types.void(lanes, records, which, types.int64), lower


@intrinsic
def scatter(_: Any, lanes: Any, records: Any, which: Any, offset: Any) -> Any:
    """The reverse of `gather`."""

    def lower(*arguments: Any) -> None:
        for in_lanes, in_records in _squares(*arguments):
            _turn_over(arguments[1], in_lanes, in_records)

    return types.void(lanes, records, which, types.int64), lower


def _squares(context: Any, builder: Any, signature: Any, values: Any) -> Iterator[Any]:
    """Pointers to the rows of each square, in the lanes and in the records."""

    def row(start: Any, number: int) -> Any:
        return builder.gep(builder.bitcast(start, _ROW.as_pointer()), [_INDEX(number)])

    records, which = (
        context.make_array(signature.args[k])(context, builder, values[k]).data for k in (1, 2)
    )
    chosen = (builder.load(builder.gep(which, [_INDEX(i)])) for i in range(WIDTH))
    starts = [builder.gep(records, [index, values[3]]) for index in chosen]
    for square in range(signature.args[0].size // (WIDTH * _ROW_BYTES)):
        yield (
            [row(values[0], WIDTH * square + i) for i in range(WIDTH)],
            [row(start, square) for start in starts],
        )


def _turn_over(builder: Any, sources: list[Any], targets: list[Any]) -> None:
    """Swap the off-diagonal blocks of side 1, 2 and 4."""
    rows = [builder.load(source, align=8) for source in sources]
    for side in (1, 2, 4):
        upper = [k + WIDTH - side if k & side else k for k in range(WIDTH)]
        lower = [k + side for k in upper]
        masks = [ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), m) for m in (upper, lower)]
        rows = [
            builder.shuffle_vector(rows[i & ~side], rows[i | side], masks[bool(i & side)])
            for i in range(WIDTH)
        ]
    for value, target in zip(rows, targets, strict=True):
        builder.store(value, target, align=8)
