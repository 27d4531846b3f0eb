"""Compiling the models' rules with numba."""

import functools
import hashlib
import inspect
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload

from almass_py.core._errors import InputError
from almass_py.core._files import cache_folder
from almass_py.core._kernel_cache import guard_cache

Function = TypeVar("Function", bound=Callable[..., Any])

# One row of a structured array, whose columns numba reads as attributes.
Row = Any

# Widens a column's narrow or unsigned integer inside a kernel, where `int` would keep its type.
signed = cast(Callable[[Any], int], np.int64)

# For a count or a place in a kernel, which then need not allow for one that counts from the end.
unsigned = cast(Callable[[Any], int], np.uint64)

_PACKAGE = Path(__file__).parents[1]
_CALLED_FROM_OTHER_PACKAGES = ("core", "machinery", "pesticides")
_SETTING_UP = threading.Lock()
_FOR_USERS: dict[str, Any] = {"_nrt": True, "boundscheck": True, "forceinline": False}


def kernel(function: Function) -> Function:
    """Compile a rule that works on numbers, rows and arrays, with numba. It frees the GIL, and can call `uniform`.

    Ours allocate nothing. A user's may, has its indices checked, and is compiled anew in each process.
    """
    # Without reference counts, threads that share arrays do not fight over their counters. Inlining spares
    # the copying of many arguments, so that small functions cost nothing.
    return _compile(function, _nrt=False, forceinline=True)


def allocating_kernel(function: Function) -> Function:
    """Like `kernel`, for a function that makes arrays of its own."""
    return _compile(function, _nrt=True)


def _compile(function: Function, **options: Any) -> Function:
    config: Any = numba.config
    if config.DISABLE_JIT:
        raise InputError("numba is switched off, and almass_py needs it. Unset NUMBA_DISABLE_JIT, and start again.")
    options |= {"nogil": True, "error_model": "numpy"}
    if not (function.__module__ or "").startswith("almass_py."):  # no cache could tell what a notebook has changed
        return cast(Function, numba.njit(**options | _FOR_USERS)(function))
    options["no_cfunc_wrapper"] = True
    # Numba notices changes only in a function's own file, so the cache is named after all that it may call.
    digest = source_digest(Path(inspect.getfile(function)).parent)
    dispatcher: Any = None

    @functools.wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        nonlocal dispatcher
        if dispatcher is None:
            dispatcher = _cached_dispatcher(function, options, digest)
        return dispatcher(*arguments, **named)

    # Other kernels call it without a wrapper for Python and without a cache entry, which both take long to build.
    overload(call, jit_options=cast(Any, options), strict=False)(lambda *types, **named: function)
    vars(call)["py_func"] = function
    return cast(Function, call)


def _cached_dispatcher(function: Function, options: dict[str, Any], digest: str) -> Any:
    config: Any = numba.config
    folder = cache_folder(f"kernels/{digest}")
    with _SETTING_UP:
        users_settings = config.CACHE_DIR, getattr(config, "CACHE_LOCATOR_CLASSES", "")
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = str(folder), ""
        try:
            compiled = numba.njit(cache=True, **options)(function)
        finally:
            config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = users_settings
    guard_cache(compiled)
    return compiled


@functools.cache
def source_digest(folder: Path) -> str:
    digest = hashlib.sha256()
    for source_folder in (folder, *(_PACKAGE / name for name in _CALLED_FROM_OTHER_PACKAGES)):
        for path in sorted(source_folder.glob("*.py")):
            source = path.read_bytes()
            if source_folder == folder or b"@kernel" in source:
                digest.update(source)
    return digest.hexdigest()[:16]
