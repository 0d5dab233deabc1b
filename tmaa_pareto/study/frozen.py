"""Read-only containers. Many fronts and searches share one study, so it must never change."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any, NoReturn

import numpy as np


class FrozenDict(dict[str, Any]):
    """A dict that cannot be changed. Any copy of it is an ordinary dict."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("a study cannot be changed; study.replace(...) gives a changed copy")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type, tuple[Mapping[str, Any]]]:
        return FrozenDict, (dict(self),)

    def __copy__(self) -> dict[str, Any]:
        return dict(self)

    def __deepcopy__(self, memo: object) -> dict[str, Any]:
        return dict(self)  # The values are numbers, which need no copying.


def freeze_arrays(record: Any) -> None:
    """Make the arrays of a dataclass read-only, and those of the dataclasses in it."""
    if isinstance(record, np.ndarray):
        record.flags.writeable = False
    elif is_dataclass(record):
        for field in fields(record):
            freeze_arrays(getattr(record, field.name))
