"""How kernels are compiled and cached."""

import errno
import gc
import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.extending import overload

from tmaa_pareto.kernels.jit.caching import cache_on_disk
from tmaa_pareto.kernels.jit.linking import KernelCompiler, LinkOnlyCompiler

# Full fastmath would break the tests for NaN; these flags do not.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "nsz"}}
# Kernels allocate nothing, so they can do without reference counts, which cost more than they do.
_OPTIONS |= {"_nrt": False, "no_cfunc_wrapper": True}
_INNER = _OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": LinkOnlyCompiler}

Function = Callable[..., Any]


def inner(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    # Left unsaid, this is taken from the caller, and all below an inlined function is inlined too.
    return numba.njit(forceinline=False, **_INNER)(function)


def inlined(function: Function) -> Function:
    """The same, for a function so short that a call would cost more than its work."""
    return numba.njit(forceinline=True, **_INNER)(function)


def _specialised_on(*type_names: str) -> Callable[..., Function]:
    """Makes functions with two bodies. The second serves calls with an argument of these types.

    The choice is made as the caller is compiled, so the other body is not compiled at all.
    """

    def specialised(usual: Function, special: Function, inline: bool = False) -> Function:
        def either(*arguments: Any) -> Any:
            raise NotImplementedError("only kernels can call this")

        @overload(either, jit_options=_INNER | {"forceinline": inline}, strict=False)
        def choose(*arguments: Any) -> Function:
            classes = (getattr(kind, "instance_class", object) for kind in arguments)
            body = special if any(each.__name__ in type_names for each in classes) else usual
            return getattr(body, "py_func", body)

        return either

    return specialised


# Isotropic elements in a row; or else elements with patterns, or in a plane.
by_elements = _specialised_on("ElementWorkspace", "AngleGrid", "PlanarWorkspace")
# A linear array; or else a planar one.
by_geometry = _specialised_on("PlanarWorkspace")


@cache
def _digest(folder: Path) -> str:
    """A hash of all the code that a kernel in this folder may call."""
    paths = sorted({*folder.glob("*.py"), *Path(__file__).parents[1].rglob("*.py")})
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:12]


class Kernel:
    """A function that Python calls: compiled on first use, cached on disk, free of the GIL."""

    def __init__(self, function: Function) -> None:
        # Numba misses a change to a callee in another file; a name that changes with it does not.
        function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent)}"
        self._call = self._first_call
        self._compiled = numba.njit(nogil=True, pipeline_class=KernelCompiler, **_OPTIONS)(function)
        if not numba.config.DISABLE_JIT:
            cache_on_disk(self._compiled)

    def __call__(self, *arguments: Any) -> Any:
        return self._call(*arguments)

    def _first_call(self, *arguments: Any) -> Any:
        if numba.config.DISABLE_JIT:
            message = "NUMBA_DISABLE_JIT is set, but the kernels must be compiled. Unset it"
            raise OSError(errno.ENOEXEC, message)
        collecting = gc.isenabled()
        gc.disable()  # the compiler makes so many objects that collecting takes a tenth of its time
        try:
            result = self._compiled(*arguments)
        finally:
            if collecting:
                gc.enable()
        self._call = self._compiled
        return result
