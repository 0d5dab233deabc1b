"""Where a design came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Provenance:
    """The study that a design was found for, which goes with it into tables and back.

    `origin` is a solution's id, or a baseline's name and seed. It is empty once the design has been
    edited or quantised, and the design may then lie outside the study's bounds.
    """

    study: Any = None  # a Study, which this layer cannot import; None for a design made by hand
    origin: Mapping[str, Any] = field(default_factory=dict)
