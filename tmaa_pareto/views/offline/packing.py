"""Arrays as the report's script unpacks them."""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def packed(values: ArrayLike, dtype: str = "<f8") -> dict[str, str]:
    zipped = zlib.compress(np.asarray(values, dtype=dtype).tobytes())
    return {"dtype": dtype[1:], "zipped": base64.b64encode(zipped).decode()}


def joined(layers: list[dict[str, np.ndarray]], dtype: str = "<f8") -> dict[str, Any]:
    """One layer's columns of numbers for every design, end to end."""
    names = [name for name, column in layers[0].items() if column.dtype != object]
    return {
        "columns": {
            name: packed(np.hstack([each[name] for each in layers]), dtype) for name in names
        },
        "counts": packed([len(each[names[0]]) for each in layers], "<u4"),
    }
