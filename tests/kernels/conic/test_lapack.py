import ctypes

import pytest

from covering.kernels.conic.lapack import require_32_bit_integers


def check_lapack_with(integer):
    @ctypes.CFUNCTYPE(None, *[ctypes.POINTER(integer)] * 3)
    def ilaver(major, minor, patch):
        major[0], minor[0], patch[0] = 3, 12, 0

    require_32_bit_integers(ctypes.cast(ilaver, ctypes.c_void_p).value)


def test_only_a_lapack_with_32_bit_integers_is_accepted():
    check_lapack_with(ctypes.c_int32)
    with pytest.raises(ImportError, match="64-bit integers"):
        check_lapack_with(ctypes.c_int64)
