"""The explorer as Python users hold it."""

from typing import Any

import xarray as xr

from tmaa_pareto.views.explorer.app import Page
from tmaa_pareto.views.explorer.serving import serve
from tmaa_pareto.views.front_set import FrontSet
from tmaa_pareto.views.rendering.notebook import prepare_notebook


def explore(front: xr.Dataset, *others: xr.Dataset) -> "Explorer":
    """The explorer, as an object that shows itself in a notebook. Other fronts are overlaid."""
    explorer = Explorer(FrontSet([front, *others]))
    prepare_notebook()
    return explorer


class Explorer:
    """The explorer of some fronts. A Panel Viewer's `show` would listen on every interface."""

    def __init__(self, front_set: FrontSet) -> None:
        self._front_set = front_set

    def show(self, port: int | None = None, browser: bool = True) -> None:
        """From a script: serve on 127.0.0.1 until Ctrl-C, as `tmaa-pareto explore` does."""
        serve(self._front_set, port, browser)

    def __panel__(self) -> Any:
        return Page(self._front_set, height="760px").view

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        return self.__panel__()._repr_mimebundle_(include, exclude)

    def __repr__(self) -> str:
        return (
            f"<Explorer of {self._front_set.solutions} solutions; outside a notebook, call .show()>"
        )
