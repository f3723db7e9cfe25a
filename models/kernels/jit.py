"""The ways in which a kernel is compiled.

A kernel must define no inner function: numba then drops writes to arrays held in tuples.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from models.kernels.cache import directory

Function = TypeVar("Function", bound=Callable[..., Any])


def _compiled(function: Function, **options: object) -> Function:
    # Numba reads its cache folder while it decorates; other users of numba keep theirs.
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, str(directory())
    try:
        # Without its runtime, numba stops counting references to every array in every call.
        jit: Any = numba.njit
        decorate = jit(
            cache=True, error_model="numpy", _nrt=False, no_cfunc_wrapper=True, **options
        )
        return cast(Function, decorate(function))
    finally:
        config.CACHE_DIR = previous


def entry(function: Function) -> Function:
    """A kernel that Python calls."""
    return _compiled(function, nogil=True)


def kernel(function: Function) -> Function:
    """A kernel that only other kernels may call."""
    return _compiled(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """A small kernel, for which passing its arrays would cost more than its work."""
    return _compiled(function, no_cpython_wrapper=True, forceinline=True)
