"""The explorer's building blocks, in one style."""

from collections.abc import Callable, Mapping
from functools import cache
from html import escape
from typing import Any

import panel as pn
from bokeh.models import CustomJS
from bokeh.models.ui.tooltips import Tooltip

from tmaa_pareto.views.markup import asset

_CARD = {
    "background": "#fff",
    "border": "1px solid #d9dfe5",
    "border-radius": "6px",
    "padding": "8px 10px",
}
# When text takes room from a chart in a column of fixed height, Bokeh leaves the chart as it was.
_REFLOW = """
const view = Bokeh.index.find_one(cb_obj)
if (view && view.el.dataset.height !== String(view.el.offsetHeight)) {
  view.el.dataset.height = view.el.offsetHeight
  view.compute_layout()
}
"""
stylesheet = cache(asset)


class _Text(pn.pane.HTML):
    def _get_model(self, *arguments: Any, **keywords: Any) -> Any:
        model = super()._get_model(*arguments, **keywords)
        model.js_on_change("text", CustomJS(code=_REFLOW))
        return model

    def _update(self, ref: str, model: Any) -> None:
        # Panel would send every property again, which is slow, and in a notebook swaps its
        # inlined stylesheets for links to the web.
        model.text = escape(self.object)


def text(html: str = "", name: str = "text", **layout: Any) -> Any:
    """Markup from `markup`. Dollar signs in it are not taken for mathematics."""
    layout = {"margin": 0, "sizing_mode": None if "width" in layout else "stretch_width"} | layout
    styles = {"min-width": "0", "max-width": "100%"} | layout.pop("styles", {})
    sheets = [stylesheet("shared.css")]
    return _Text(
        html, disable_math=True, stylesheets=sheets, css_classes=[name], styles=styles, **layout
    )


def caption(words: str) -> Any:
    """A few words that stand before a control."""
    return text(f'<span class="hint">{words}</span>', sizing_mode=None, styles={"flex": "none"})


def control(kind: Any, *classes: str, **parameters: Any) -> Any:
    parameters = {"margin": 0, "height": 24} | parameters
    if parameters.get("sizing_mode") == "stretch_width":
        parameters["styles"] = {"min-width": "0"} | parameters.get("styles", {})
    return kind(stylesheets=[stylesheet("widgets.css")], css_classes=list(classes), **parameters)


def button(label: str, action: Callable[[], None], *classes: str, **parameters: Any) -> Any:
    widget = control(pn.widgets.Button, *classes, label=label, **parameters)
    widget.on_click(lambda event: action())
    return widget


def slider(kind: Any, name: str, **parameters: Any) -> Any:
    """A slider that starts at 0 and shows no figures, because an input beside it has them."""
    bare = {"start": 0, "show_value": False, "tooltips": False, "height": 18, "margin": (0, 7)}
    layout = {"sizing_mode": "stretch_width", "styles": {"flex": "none"}}
    return control(kind, name, **bare, **layout, **parameters)


def tip(words: str) -> Tooltip:
    """A tooltip for a control at the page's right edge, where Panel's would be out of sight."""
    return Tooltip(content=words, position="left")


def row(*items: Any, gap: int = 6, styles: Mapping[str, str] = {}, **layout: Any) -> Any:
    """A row that is as tall as what is in it."""
    styles = {"gap": f"{gap}px", "align-items": "center", "flex": "none", **styles}
    for item in items:
        item.align = "center"
    return pn.Row(*items, sizing_mode="stretch_width", margin=0, styles=styles, **layout)


def stack(*items: Any, gap: int = 4, styles: Mapping[str, str] = {}) -> Any:
    """A column that is as tall as what is in it."""
    styles = {"gap": f"{gap}px", "flex": "none", "min-width": "0", **styles}
    return pn.Column(*items, sizing_mode="stretch_width", margin=0, styles=styles)


def filling(
    kind: Any, *items: Any, share: float = 1, gap: int = 4, styles: Mapping[str, str] = {}
) -> Any:
    """A row or a column that takes its share of the room."""
    fill = {"flex": f"{share} 1 0", "min-width": "0", "min-height": "0", "gap": f"{gap}px"}
    return kind(*items, sizing_mode="stretch_both", margin=0, styles=fill | dict(styles))


def card(*items: Any, share: float | None = None, least: int = 0) -> Any:
    """A framed panel. If it takes a `share` of the height, it keeps `least` pixels or more."""
    if share is None:
        return stack(*items, styles=_CARD)
    return filling(pn.Column, *items, share=share, styles=_CARD | {"min-height": f"{least}px"})


def scrolling(*items: Any, gap: int = 6) -> Any:
    return filling(pn.Column, *items, gap=gap, styles={"overflow": "hidden auto"})


class During:
    """True inside `with`. Watchers use it to tell a reader's changes from the page's own."""

    active = False

    def __enter__(self) -> None:
        self.active = True

    def __exit__(self, *_: object) -> None:
        self.active = False


class Choice:
    """A list to choose from. Like `Tabs`, it is kept in the address by its title."""

    def __init__(self, name: str, titles: list[str], chosen: Callable[[], None]) -> None:
        self.titles = titles
        self.view = control(pn.widgets.Select, name, options=titles, width=122)
        self.view.param.watch(lambda event: chosen(), "value")

    @property
    def title(self) -> str:
        return self.view.value

    @title.setter
    def title(self, title: str) -> None:
        self.view.value = title


class Tabs:
    """Pages, of which one shows. A hidden page is not painted."""

    def __init__(self, pages: Mapping[str, Any], opened: Callable[[], None]) -> None:
        self._pages, self._opened = pages, opened
        self.switch = control(
            pn.widgets.RadioButtonGroup, "tabs", options=list(pages), sizing_mode="stretch_width"
        )
        self.switch.styles = {"flex": "none"}
        self.switch.param.watch(self._switched, "value")
        self.items = [self.switch, *pages.values()]
        self._reveal()

    @property
    def titles(self) -> list[str]:
        return list(self._pages)

    @property
    def title(self) -> str:
        """The title of the page that shows."""
        return self.switch.value

    @title.setter
    def title(self, title: str) -> None:
        self.switch.value = title

    def is_open(self, page: Any) -> bool:
        return self._pages[self.switch.value] is page

    def open(self, page: Any) -> None:
        self.switch.value = next(title for title, each in self._pages.items() if each is page)

    def _reveal(self) -> None:
        for page in self._pages.values():
            page.visible = self.is_open(page)

    def _switched(self, event: Any) -> None:
        self._reveal()
        self._opened()
