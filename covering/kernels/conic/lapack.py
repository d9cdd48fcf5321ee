"""SciPy's BLAS and LAPACK, callable from cached kernels without allocating.

The routines are bound as named symbols, because an address held in a global would turn numba's
cache off. They take Fortran's arguments: `ref(scalar)` for numbers and letters, `ptr(array)` for
arrays. A C-ordered array is the transpose of what Fortran sees.
"""

import ctypes
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import get_cython_function_address, intrinsic

LOWER, UPPER, LEFT, RIGHT = ord("L"), ord("U"), ord("L"), ord("R")
PLAIN, TRANSPOSED, VECTORS = ord("N"), ord("T"), ord("V")


def require_32_bit_integers(ilaver: int) -> None:
    """Refuse a LAPACK with 64-bit integers, which would read and write past those of the kernels.

    `ilaver` is the address of the routine that writes LAPACK's version into three integers. Each
    gets eight bytes, and the last four must stay as they were.
    """
    cells = [(ctypes.c_int32 * 2)(-1, -1) for _ in range(3)]
    ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 3)(ilaver)(*cells)
    if any(cell[1] != -1 for cell in cells):
        raise ImportError(
            "this SciPy's LAPACK has 64-bit integers (ILP64), and covering needs 32-bit ones: "
            "install a standard build of SciPy"
        )


def _bind(library: str, name: str, arguments: int) -> Any:
    symbol = f"covering_{name}"
    binding.add_symbol(symbol, get_cython_function_address(f"scipy.linalg.cython_{library}", name))
    return types.ExternalFunction(symbol, types.void(*[types.voidptr] * arguments))


require_32_bit_integers(get_cython_function_address("scipy.linalg.cython_lapack", "ilaver"))
dgemm = _bind("blas", "dgemm", 13)
dsyrk = _bind("blas", "dsyrk", 10)
dsymm = _bind("blas", "dsymm", 12)
dtrsm = _bind("blas", "dtrsm", 11)
dpotrf = _bind("lapack", "dpotrf", 5)
dpstrf = _bind("lapack", "dpstrf", 9)
dpotrs = _bind("lapack", "dpotrs", 8)
dtrtri = _bind("lapack", "dtrtri", 6)
dsyevd = _bind("lapack", "dsyevd", 11)


@intrinsic
def _ref(typing_context: Any, value: Any) -> Any:
    stored = types.float64 if isinstance(value, types.Float) else types.int32

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        narrowed = context.cast(builder, arguments[0], signature.args[0], stored)
        slot = cgutils.alloca_once_value(builder, narrowed)
        return builder.bitcast(slot, ir.IntType(8).as_pointer())

    return types.voidptr(value), generate


@intrinsic
def _ptr(typing_context: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.bitcast(data, ir.IntType(8).as_pointer())

    return types.voidptr(array), generate


ref: Any = _ref
"""The address of a copy of a scalar on the stack: a double, or else a 32-bit integer."""

ptr: Any = _ptr
"""The address of an array's data. Numba frees an array after its last use by name, so the array
must belong to the caller or be used again after the call."""
