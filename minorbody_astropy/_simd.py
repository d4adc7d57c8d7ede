"""Arithmetic on eight problems at once, for compiled code.

A `Lanes` value is eight doubles, a `Vector` is three of those, and a `Mask` is eight booleans.
They take the usual operators, among themselves and with plain numbers, so a formula is written as
it would be for one orbit. Each operation is one LLVM vector instruction: one AVX-512 register,
two of AVX2, four of NEON. Nothing is left to the auto-vectoriser, which gives up on long loop
bodies and uses half the width of an Intel processor.

No operation mixes lanes, so what happens in one never changes a bit of another.
"""

import ctypes
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from ._code_cache import extends_compiler
from ._compiled import inlined

extends_compiler()

WIDTH = 8

# These exist in compiled code alone; to Python and mypy they are only names.
Lanes: TypeAlias = Any
Vector: TypeAlias = Any
Mask: TypeAlias = Any

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_SINGLES = ir.VectorType(ir.FloatType(), WIDTH)
_WORDS = ir.VectorType(ir.IntType(64), WIDTH)
_INDEX = ir.IntType(32)
_LLVM_TYPES = {
    "Lanes": _DOUBLES,
    "Vector": ir.ArrayType(_DOUBLES, 3),
    "Mask": ir.VectorType(ir.IntType(1), WIDTH),
}


class _Type(types.Type):
    """Numba's name for each of the three."""


@register_model(_Type)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Type) -> None:
        super().__init__(manager, kind, _LLVM_TYPES[kind.name])


_LANES, _VECTOR, _MASK = map(_Type, _LLVM_TYPES)


def aligned_records(dtype: np.dtype, count: int, contents: bytes = b"") -> NDArray[Any]:
    """Records that start on a cache line, so that no load straddles two. By default, zeroed."""
    memory = bytearray(count * dtype.itemsize + 64)
    start = -ctypes.addressof(ctypes.c_char.from_buffer(memory)) % 64
    memory[start : start + len(contents)] = contents
    return np.frombuffer(memory, dtype, count, start)


def _splat(builder: Any, number: Any) -> Any:
    single = builder.insert_element(ir.Constant(_DOUBLES, None), number, _INDEX(0))
    return builder.shuffle_vector(single, single, ir.Constant(ir.VectorType(_INDEX, WIDTH), None))


def _assemble(builder: Any, parts: list[Any]) -> Any:
    """A `Vector` from three parts, or else the only part."""
    return cgutils.pack_array(builder, parts) if len(parts) == 3 else parts[0]


def _call(builder: Any, name: str, *values: Any) -> Any:
    """Call an LLVM intrinsic that returns the type of its first argument."""
    signature = ir.FunctionType(values[0].type, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)


def _define(function: Any, arity: int, emit: Callable[..., Any], result: Any = None) -> Any:
    """Make `function` apply ``emit(builder, *operands)`` lane by lane and axis by axis."""

    def result_type(*operands: Any) -> Any:
        ours = [kind for kind in operands if not isinstance(kind, types.Number)]
        if not ours or not all(isinstance(kind, _Type) for kind in ours):
            return None
        return result or (_VECTOR if _VECTOR in ours else _LANES)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def operand(kind: Any, value: Any, axis: int) -> Any:
            if isinstance(kind, types.Number):
                return _splat(builder, context.cast(builder, value, kind, types.float64))
            return builder.extract_value(value, axis) if kind == _VECTOR else value

        operands = list(zip(signature.args, values, strict=True))
        axes = range(3 if signature.return_type == _VECTOR else 1)
        parts = [emit(builder, *(operand(*pair, axis) for pair in operands)) for axis in axes]
        return _assemble(builder, parts)

    typer = (  # numba reads the number of arguments from the typer's own signature
        lambda a: result_type(a),
        lambda a, b: result_type(a, b),
        lambda a, b, c: result_type(a, b, c),
    )[arity - 1]
    type_callable(function)(lambda context: typer)
    for kinds in np.ndindex((2,) * arity):
        if any(kinds):
            lower_builtin(function, *((types.Number, _Type)[kind] for kind in kinds))(lower)
    return function


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _spelling in (_name, f"i{_name}"):
        _define(getattr(operator, _spelling), 2, getattr(ir.IRBuilder, _instruction))
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define(getattr(operator, _name), 2, lambda b, x, y, s=_sign: b.fcmp_ordered(s, x, y), _MASK)
_define(operator.neg, 1, ir.IRBuilder.fneg)
_define(operator.and_, 2, ir.IRBuilder.and_, _MASK)
_define(operator.or_, 2, ir.IRBuilder.or_, _MASK)
_define(operator.invert, 1, ir.IRBuilder.not_, _MASK)


def _operation(arity: int, emit: Callable[..., Any]) -> Any:
    """A name for `emit` in compiled code. It holds `emit`, so that a fingerprint tells it apart."""
    return _define(lambda *operands: emit, arity, emit)


def _keep_exponent(builder: Any, x: Any) -> Any:
    exponent = builder.and_(builder.bitcast(x, _WORDS), ir.Constant(_WORDS, 0x7FF << 52))
    return builder.bitcast(exponent, _DOUBLES)


def _sixteenth_root(builder: Any, x: Any) -> Any:
    """The bits of a double, read as an integer, are nearly linear in its logarithm."""
    offset = int((1023 - 0.043) * 15 / 16 * 2**52)  # 0.043 is half the most that they fall short
    logarithm = builder.lshr(builder.bitcast(x, _WORDS), ir.Constant(_WORDS, 4))
    return builder.bitcast(builder.add(logarithm, ir.Constant(_WORDS, offset)), _DOUBLES)


#: ``where(mask, a, b)``, as numpy's.
where = _operation(3, ir.IRBuilder.select)
#: ``smaller(a, b)`` and ``larger(a, b)``. Each gives `a` if either is NaN.
smaller = _operation(2, lambda b, x, y: b.select(b.fcmp_ordered("<", y, x), y, x))
larger = _operation(2, lambda b, x, y: b.select(b.fcmp_ordered(">", y, x), y, x))
sqrt = _operation(1, lambda b, x: _call(b, f"llvm.sqrt.v{WIDTH}f64", x))
floor = _operation(1, lambda b, x: _call(b, f"llvm.floor.v{WIDTH}f64", x))
#: x^(1/16) to 4%, for a positive x.
rough_sixteenth_root = _operation(1, _sixteenth_root)
#: The largest power of two that does not exceed a positive number.
power_of_two_below = _operation(1, _keep_exponent)


@intrinsic
def splat(_: Any, number: Any) -> Any:
    """One number in every lane."""
    return _LANES(types.float64), lambda _, builder, __, values: _splat(builder, values[0])


@intrinsic
def vector(_: Any, x: Any, y: Any, z: Any) -> Any:
    """The `Vector` with these components."""
    return _VECTOR(_LANES, _LANES, _LANES), lambda _, builder, __, xyz: _assemble(
        builder, list(xyz)
    )


@intrinsic
def components(_: Any, value: Any) -> Any:
    """The x, y and z of a `Vector`."""
    return types.UniTuple(_LANES, 3)(_VECTOR), lambda _, __, ___, values: values[0]


@intrinsic
def lane(_: Any, value: Any, index: Any) -> Any:
    """The number or the boolean in one lane."""
    result = types.boolean if value == _MASK else types.float64
    return result(value, types.intp), lambda _, builder, __, args: builder.extract_element(*args)


@intrinsic
def any_lane(_: Any, mask: Any) -> Any:
    """Whether a mask is true anywhere."""

    def lower(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return cgutils.is_not_null(builder, builder.bitcast(values[0], ir.IntType(WIDTH)))

    return types.boolean(_MASK), lower


def _rows(context: Any, builder: Any, kind: Any, array: Any) -> list[Any]:
    data = context.make_array(kind)(context, builder, array).data
    first = builder.bitcast(data, _DOUBLES.as_pointer())
    return [builder.gep(first, [_INDEX(row)]) for row in range(3 if kind.ndim == 2 else 1)]


@intrinsic
def load(_: Any, array: Any) -> Any:
    """The `Lanes` in a contiguous array of shape (8,), or the `Vector` in one of shape (3, 8)."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        rows = _rows(context, builder, array, values[0])
        return _assemble(builder, [builder.load(row, align=8) for row in rows])

    return ((_LANES, _VECTOR)[array.ndim - 1](array), lower) if array.layout == "C" else None


@intrinsic
def store(_: Any, array: Any, value: Any) -> Any:
    """The reverse of `load`."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> None:
        parts = cgutils.unpack_tuple(builder, values[1]) if value == _VECTOR else [values[1]]
        for part, row in zip(parts, _rows(context, builder, array, values[0]), strict=True):
            builder.store(part, row, align=8)

    return (types.void(array, value), lower) if array.layout == "C" else None


@intrinsic
def rough_inverse_sqrt(_: Any, x: Any) -> Any:
    """1/√x to 14 bits, for x between 1e-37 and 1e38, in a tenth of the time of the exact one."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        if "+avx512f" in context.codegen().magic_tuple()[2].split(","):
            unmasked = ir.Constant(_DOUBLES, None), ir.IntType(8)(-1)
            return _call(builder, "llvm.x86.avx512.rsqrt14.pd.512", values[0], *unmasked)
        root = _call(builder, f"llvm.sqrt.v{WIDTH}f32", builder.fptrunc(values[0], _SINGLES))
        return builder.fpext(builder.fdiv(ir.Constant(_SINGLES, 1.0), root), _DOUBLES)

    return _LANES(_LANES), lower


@inlined
def inverse_sqrt(x: Lanes) -> Lanes:
    """1/√x to double precision: the rough value times the series of (1 − e)^(−1/2)."""
    y = rough_inverse_sqrt(x)
    e = 1.0 - x * y * y
    return y + y * e * (1 / 2 + e * (3 / 8 + e * (5 / 16)))


@inlined
def inverse_sqrt_cubed(x: Lanes) -> Lanes:
    """x^(−3/2) to double precision: the rough value times the series of (1 − e)^(−3/2)."""
    y = rough_inverse_sqrt(x)
    y2 = y * y
    e, y3 = 1.0 - x * y2, y * y2
    return y3 + y3 * e * (3 / 2 + e * (15 / 8 + e * (35 / 16)))


@inlined
def quick_inverse_sqrt_cubed(x: Lanes) -> Lanes:
    """The same to 4e-12, which in the pull of a planet is about what rounding its place costs."""
    y = rough_inverse_sqrt(x)
    y2 = y * y
    e = 1.0 - x * y2
    return y * y2 * (1.0 + e * (3 / 2 + e * (15 / 8)))


@inlined
def dot(a: Vector, b: Vector) -> Lanes:
    """The scalar product."""
    x, y, z = components(a * b)
    return x + y + z


@inlined
def cross(a: Vector, b: Vector) -> Vector:
    """The vector product."""
    (ax, ay, az), (bx, by, bz) = components(a), components(b)
    return vector(ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx)


@inlined
def splat_vector(x: float, y: float, z: float) -> Vector:
    """One vector in every lane."""
    return vector(splat(x), splat(y), splat(z))


@inlined
def spread(array: Any, index: int) -> Vector:
    """The vector in one lane of a (3, 8) array, copied to every lane."""
    return splat_vector(array[0, index], array[1, index], array[2, index])


@inlined
def extract(value: Vector, index: int, out: Any, start: int) -> None:
    """Copy the vector in one lane to ``out[start : start + 3]``."""
    x, y, z = components(value)
    out[start], out[start + 1], out[start + 2] = lane(x, index), lane(y, index), lane(z, index)
