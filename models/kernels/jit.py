"""The ways in which a kernel is compiled.

This leans on private parts of numba, whose version is therefore bounded in pyproject.toml.
A kernel must define no inner function: numba then drops writes to arrays held in tuples.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import UserProvidedCacheLocator
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from models.kernels.cache import directory

Function = TypeVar("Function", bound=Callable[..., Any])


class Locator(UserProvidedCacheLocator):
    """Numba's own choice of folder depends on where the sources are installed."""

    def get_cache_path(self) -> str:
        return str(directory())


class _LinkedOnly(JITCodeLibrary):
    """Code that is optimised and turned into machine code only as part of an entry.

    Numba would do both for each kernel, and again for each of its callers.
    """

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def _optimize_final_module(self) -> None: ...

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _InnerCompiler(Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        library: Any = _LinkedOnly
        self.state.library = library(self.state.targetctx.codegen(), function.__name__)
        return super().compile_extra(function)  # type: ignore[no-untyped-call]


def _compiler(**options: object) -> Callable[[Function], Function]:
    # Without its runtime, numba stops counting references to every array in every call.
    options |= {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    config: Any = numba.config
    jit: Any = numba.njit

    def decorate(function: Function) -> Function:
        # Numba reads these settings while it decorates; other users of numba keep theirs.
        previous = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = str(directory()), f"{__name__}.Locator"
        try:
            return cast(Function, jit(**options)(function))
        finally:
            config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = previous

    return decorate


_INNER = {"no_cpython_wrapper": True, "pipeline_class": _InnerCompiler}
entry = _compiler(cache=True, nogil=True)  # a kernel that Python calls
kernel = _compiler(**_INNER)  # one that only other kernels may call
inlined = _compiler(**_INNER, forceinline=True)  # where passing its arrays would cost the most
expanded = _compiler(inline="always")  # pasted into its caller, so that it may return a view
