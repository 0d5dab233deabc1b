"""Giving datasets their `tmaa` accessor without importing xarray, which takes half a second."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

_ACCESSOR = "tmaa_pareto.accessor"


def register_accessor() -> None:
    """Register it now if xarray is loaded, or else as soon as anything imports xarray."""
    if "xarray" in sys.modules:
        import_module(_ACCESSOR)
    else:
        sys.meta_path.insert(0, _XarrayWatcher())


class _XarrayWatcher:
    def __init__(self) -> None:
        self._asking_the_others = False

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name != "xarray" or self._asking_the_others:
            return None
        self._asking_the_others = True
        try:
            spec = find_spec(name)
        finally:
            self._asking_the_others = False
        if spec is not None and spec.loader is not None:
            spec.loader = _RegisteringLoader(spec.loader)  # type: ignore[assignment]
        return spec


class _RegisteringLoader:
    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        import_module(_ACCESSOR)
