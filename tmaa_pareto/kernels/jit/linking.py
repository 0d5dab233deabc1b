"""A compiler for functions that only other kernels call, which leaves most work to their callers.

Numba optimises each function with all that it calls, and turns that into machine code. Deep in a
kernel, a function would go through this once for every caller above it.

This leans on classes that Numba does not publish, so `pyproject.toml` bounds its version.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _LinkOnlyLibrary(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, env: None)  # there is no machine code to tell

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _WholeLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Once LLVM knows all of a function's callers, it drops the arguments that are not used.

        Those are most: a workspace is passed as a hundred words.
        """
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr" and "tmaa_pareto" in function.name:
                function.linkage = "internal"
        super()._optimize_final_module()


class LinkOnlyCompiler(Compiler):
    library: type[JITCodeLibrary] = _LinkOnlyLibrary

    def compile_extra(self, func: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)


class KernelCompiler(LinkOnlyCompiler):
    library = _WholeLibrary
