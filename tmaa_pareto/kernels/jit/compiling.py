"""The decorators that compile the package's numerical code with Numba.

`Kernel` marks a function that Python calls. `inner` and `inlined` mark functions that only compiled
code calls. `by_elements` and `by_geometry` join two versions of a function under one name.

Numba gives each literal argument, such as 0 or False, a type of its own, and would compile the
callee again for it. That is why kernels pass `np.int64(0)` and `np.bool_(False)`.
"""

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

# Division by zero gives inf or NaN, as in NumPy. Of fast math, only fused multiply-adds and
# unsigned zeros are allowed, because the rest would break the tests for NaN.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "nsz"}}
# Kernels allocate nothing, so they need no reference counts, which would take most of their time.
_OPTIONS |= {"_nrt": False, "no_cfunc_wrapper": True}
_INNER = _OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": LinkOnlyCompiler}

Function = Callable[..., Any]


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    # Without `forceinline=False`, it would inherit that option from an inlined caller.
    return numba.njit(forceinline=False, **_INNER)(function)


def inlined(function: Function) -> Function:
    """Compile a function into its callers, when a call would cost more than its work."""
    return numba.njit(forceinline=True, **_INNER)(function)


def _specialised_on(*type_names: str) -> Callable[..., Function]:
    """Make a function that joins a `usual` and a `special` version of a function into one.

    A call gets the special version if an argument is, or holds, a named tuple of such a class.
    The choice is made as the caller is compiled, so the other version is not compiled at all.
    """

    def specialised(usual: Function, special: Function, inline: bool = False) -> Function:
        def dispatch(*arguments: Any) -> Any:
            raise NotImplementedError("only kernels can call this")

        @overload(dispatch, jit_options=_INNER | {"forceinline": inline}, strict=False)
        def choose(*arguments: Any) -> Function:
            fields = [field for argument in arguments for field in getattr(argument, "types", ())]
            classes = (getattr(each, "instance_class", object) for each in (*arguments, *fields))
            body = special if any(each.__name__ in type_names for each in classes) else usual
            return getattr(body, "py_func", body)

        return dispatch

    return specialised


# The first version serves linear arrays of isotropic elements, and the second all other arrays.
by_elements = _specialised_on("ElementWorkspace", "AngleGrid", "PlanarWorkspace")
# The first version serves linear arrays, and the second planar ones.
by_geometry = _specialised_on("PlanarWorkspace")
# The first version serves on/off switches, and the second switches with states.
by_switch = _specialised_on("StateSwitchSpec")


@cache
def _digest(folder: Path) -> str:
    """A hash of all the code that a kernel in this folder may call."""
    paths = sorted({*folder.glob("*.py"), *Path(__file__).parents[1].rglob("*.py")})
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:12]


class Kernel:
    """A function that Python calls. It compiles on first use, is cached, and releases the GIL."""

    def __init__(self, function: Function) -> None:
        # Numba's cache misses a change to a callee in another file, so the name carries their hash.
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
        gc.disable()  # Collecting the compiler's many objects would take a tenth of its time.
        try:
            result = self._compiled(*arguments)
        finally:
            if collecting:
                gc.enable()
        self._call = self._compiled
        return result
