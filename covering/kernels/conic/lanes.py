"""Four doubles as one number, for kernels that do the same work on four matrices at once.

numba vectorises only long loops, and those over the rows of a small matrix are too short. Lanes
take +, −, * and /, with each other and with floats. In an array they are four entries in a row.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 4

Lanes = Any
"""Such a number exists only inside a kernel."""

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _LanesType()


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [arguments[1]])


@intrinsic
def _load(typing_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _LANES(array, types.intp), generate


@intrinsic
def _store(typing_context: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return types.void(array, types.intp, _LANES), generate


@intrinsic
def _largest(typing_context: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sizes = _function("fabs")(builder, *arguments)
        result, *others = (builder.extract_element(sizes, _INDEX(k)) for k in range(WIDTH))
        for other in others:
            result = builder.select(builder.fcmp_ordered(">", other, result), other, result)
        return result

    return types.float64(_LANES), generate


def _function(name: str) -> Callable[..., Any]:
    def call(builder: Any, *vectors: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(vectors))
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, vectors)

    return call


def _lanewise(emit: Callable[..., Any]) -> Callable[..., Any]:
    """A generator of code that spreads each float over all lanes, and then calls `emit`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def spread(value: Any) -> Any:
            vector = _VECTOR(ir.Undefined)
            for k in range(WIDTH):
                vector = builder.insert_element(vector, value, _INDEX(k))
            return vector

        return emit(builder, *(a if a.type == _VECTOR else spread(a) for a in arguments))

    return generate


def _unary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda typing_context, value: (_LANES(value), _lanewise(emit)))


def _binary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda typing_context, left, right: (_LANES(left, right), _lanewise(emit)))


_INSTRUCTIONS = {
    operator.add: ir.IRBuilder.fadd,
    operator.sub: ir.IRBuilder.fsub,
    operator.mul: ir.IRBuilder.fmul,
    operator.truediv: ir.IRBuilder.fdiv,
}


def _define(symbol: Callable[..., Any]) -> None:
    operands = [(_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)]

    @type_callable(symbol)
    def result_type(context: Any) -> Any:
        return lambda left, right: _LANES if (left, right) in operands else None

    for pair in operands:
        lower_builtin(symbol, *pair)(_lanewise(_INSTRUCTIONS[symbol]))


for _symbol in _INSTRUCTIONS:
    _define(_symbol)

load: Any = _load
"""load(array, k) is the k-th four of a contiguous array's entries. Bounds are never checked."""
store: Any = _store
"""store(array, k, lanes)."""
largest: Any = _largest
"""The largest absolute value in any lane, as a float."""
spread = _unary(lambda builder, value: value)
"""A float in every lane."""
sqrt = _unary(_function("sqrt"))
copysign = _binary(_function("copysign"))
maximum = _binary(_function("maxnum"))
