"""Numba's cache on disk, changed so that no fault in it can stop a kernel.

This leans on classes that Numba does not publish, so `pyproject.toml` bounds its version.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar

from numba.core import caching

from tmaa_pareto.files import scratch_file


class _QuickProbe:
    """Numba's own test of a folder uses `tempfile`, which can retry without end on Windows."""

    def ensure_cache_path(self: Any) -> None:
        folder = Path(self.get_cache_path())
        folder.mkdir(parents=True, exist_ok=True)
        with scratch_file(folder):
            pass


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes: ClassVar[list[type]] = [
        type(locator)(locator.__name__, (_QuickProbe, locator), {})
        for locator in caching.CompileResultCacheImpl._locator_classes
    ]


class _Cache(caching.FunctionCache):
    _impl_class = _Storage

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # such as a full disk
            try:
                super().save_overload(signature, compiled)
            except Exception:  # saving starts by reading the index, which may be the damaged file
                self.flush()
                super().save_overload(signature, compiled)


def cache_on_disk(dispatcher: Any) -> None:
    """What `numba.njit(cache=True)` does."""
    with suppress(RuntimeError):  # no cache folder is writable
        dispatcher._cache = _Cache(dispatcher.py_func)
