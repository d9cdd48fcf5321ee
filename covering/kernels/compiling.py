"""Spare numba the work that no kernel needs.

Left alone, it optimises each function and makes machine code of it, and then does both again inside
each caller, at every level. It also compiles a function anew for each constant that it is given.
"""

from types import SimpleNamespace
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from covering.budget import collector_paused
from covering.kernels.ahead import start_on_expected
from covering.kernels.cache import KernelCache


class _LinkedLibrary(JITCodeLibrary):
    """Code that runs only inside the kernels that call it, and is optimised as a part of each."""

    def _optimize_final_module(self) -> None:
        """Each function has had its own passes already."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        """numba would write the address of the function's Python objects into its machine code."""
        return SimpleNamespace(set_env=lambda name, environment: None)


class InnerCompiler(Compiler):
    """Makes no machine code, so that Python cannot call the function."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkedLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class Dispatcher(CPUDispatcher):
    """numba's compiled function, with one version for all constants of a type."""

    _cache: Any

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock:
            cache = self._cache
            is_missing = (
                signature not in self.overloads
                and isinstance(cache, KernelCache)
                and not cache.lists(signature, self.targetctx)
            )
            if not is_missing:
                return super().compile(signature)
            start_on_expected()
            with cache.turn_to_compile(), collector_paused():
                return super().compile(signature)
