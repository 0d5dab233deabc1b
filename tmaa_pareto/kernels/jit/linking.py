"""Numba compilers that optimise a kernel once, as a whole, which shortens compiling.

Numba optimises each function together with all that it calls, and turns that into machine code.
A function deep in a kernel would go through this once for every caller above it. Here such a
function stays as LLVM code, to be linked into its callers, and only the kernel gets machine code.

This relies on classes that Numba does not publish, so `pyproject.toml` bounds its version.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _LinkOnlyLibrary(JITCodeLibrary):
    """Holds a function's LLVM code, and skips the final optimisation and the machine code."""

    @property
    def codegen(self) -> Any:
        """Numba would store a pointer to the function's environment in its machine code."""
        return SimpleNamespace(set_env=lambda name, env: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _KernelLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Make the linked functions private to the kernel, so that LLVM drops unused arguments.

        Most arguments are unused, because a workspace is passed as about a hundred machine words.
        """
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr" and "tmaa_pareto" in function.name:
                function.linkage = "internal"
        super()._optimize_final_module()


class LinkOnlyCompiler(Compiler):
    """Compiles a function that only other compiled functions call."""

    library: type[JITCodeLibrary] = _LinkOnlyLibrary

    def compile_extra(self, func: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)


class KernelCompiler(LinkOnlyCompiler):
    """Compiles a function that Python calls, with all that is linked into it."""

    library = _KernelLibrary
