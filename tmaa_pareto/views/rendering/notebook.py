"""Making figures show in a notebook with no set-up."""

import sys

import holoviews as hv
import panel as pn


def prepare_notebook() -> None:
    """In a notebook, load HoloViews' and Panel's scripts, unless the user already has."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel") and not hv.extension._loaded:
        hv.extension("bokeh", logo=False, inline=True)
        # Or the explorer's stylesheets would still come from the web.
        pn.config.inline = True  # type: ignore[misc]
