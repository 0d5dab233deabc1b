"""Numba's cache on disk, changed so that no fault in it can stop a kernel or swap its code.

Numba numbers a function's cached files through one shared index, with no lock. Two processes that
save different signatures at once can therefore each be given the other's machine code. Here a file
is named after its own signature, and there is no index.

This uses classes that Numba does not publish. If they change, kernels run without a cache.
"""

import hashlib
import pickle
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba

from tmaa_pareto.files import replacing, scratch_file

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class _SignatureFiles:
    """Replaces Numba's `IndexDataCacheFile`. A key is a signature with its processor.

    Each file starts with a checksum, so that a damaged one is compiled again and never run.
    """

    def __init__(self, folder: str, function_name: str) -> None:
        self._folder, self._function_name = Path(folder), function_name

    def _path(self, key: Any) -> Path:
        digest = hashlib.sha256(repr((numba.__version__, key)).encode()).hexdigest()
        return self._folder / f"{self._function_name}.{digest[:16]}.nbc"

    def save(self, key: Any, compiled: Any) -> None:
        content = numba.core.serialize.dumps((key, compiled))
        with replacing(self._path(key)) as scratch:
            scratch.write_bytes(hashlib.sha256(content).digest() + content)

    def load(self, key: Any) -> Any:
        stored = self._path(key).read_bytes()
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if hashlib.sha256(content).digest() != checksum:
            return None
        stored_key, compiled = pickle.loads(content)
        return compiled if stored_key == key else None


class _QuickWriteCheck:
    """Checks once that a folder is writable. Numba's `tempfile` can retry for ever on Windows."""

    def ensure_cache_path(self: Any) -> None:
        folder = Path(self.get_cache_path())
        folder.mkdir(parents=True, exist_ok=True)
        with scratch_file(folder):
            pass


def _new_cache(function: Any) -> Any:
    """Numba's classes are imported here, where `cache_on_disk` catches any failure."""
    from numba.core import caching

    class Storage(caching.CompileResultCacheImpl):
        _locator_classes = tuple(
            type(locator)(locator.__name__, (_QuickWriteCheck, locator), {})
            for locator in caching.CompileResultCacheImpl._locator_classes
        )

    class Cache(caching.FunctionCache):
        _impl_class = Storage

        def load_overload(self, signature: Any, context: Any) -> Any:
            with suppress(Exception):  # A missing or unreadable file only means compiling again.
                return super().load_overload(signature, context)

        def save_overload(self, signature: Any, compiled: Any) -> None:
            with suppress(Exception):  # The kernel still runs if, say, the disk is full.
                super().save_overload(signature, compiled)

    cache = Cache(function)
    if not isinstance(cache._cache_file, caching.IndexDataCacheFile):
        raise TypeError("Numba keeps its cached files in a way that is not known here")
    cache._cache_file = _SignatureFiles(cache.cache_path, cache._impl.filename_base)
    return cache


def cache_on_disk(dispatcher: Any) -> None:
    """Do what `numba.njit(cache=True)` does, if it can be done safely."""
    with suppress(Exception):  # No cache folder is writable, or Numba's classes have changed.
        dispatcher._cache = _new_cache(dispatcher.py_func)
