"""Pareto fronts for time-modulated antenna arrays.

The public names are listed in `__init__.pyi`, and each is imported on first use.
"""

import lazy_loader as _lazy_loader

from tmaa_pareto import registration as _registration

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
_registration.register_accessor()
