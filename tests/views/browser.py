"""Chromium on our own pages, and a real `explore` process to visit."""

import json
import re
import signal
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
from playwright.sync_api import expect, sync_playwright

from tmaa_pareto.fronts.schema import design_of

_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_PATIENCE = 60_000  # ms; a first export compiles its kernels

# Finds a figure on the page, and the data of one of its layers.
_LOOKING = """
window.figureView = (name) => {
  for (const view of Bokeh.index.all_views()) {
    if (view.model.name === name && view.frame && view.el.isConnected) return view
  }
}
window.layer = (name, layer) =>
  figureView(name)?.model.renderers.find((r) => r.name === layer)?.data_source
"""


@contextmanager
def chromium(program):
    expect.set_options(timeout=_PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def explorer(*arguments, folder=None):
    """The address of a running explorer. It must stop cleanly, having logged no traceback."""
    command = [sys.executable, "-m", "tmaa_pareto", "explore", *map(str, arguments), "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=folder, **pipes) as process:
        try:
            address = process.stdout.readline().strip()
            assert address.startswith("http://127.0.0.1:"), process.stderr.read()
            yield address
        finally:
            process.terminate() if sys.platform == "win32" else process.send_signal(signal.SIGINT)
            try:
                log = process.communicate(timeout=30)[1]
            finally:
                process.kill()
            print(log, file=sys.stderr)
    assert process.returncode == 0 or sys.platform == "win32"
    assert log.splitlines() == ["Starting the explorer...", "Press Ctrl-C to stop."]


class Visit:
    """A page that may load only from `address`. Other requests are blocked and recorded."""

    def __init__(self, browser, address, size=(1366, 768), ready="pattern", scale=1):
        self.errors, self.outside = [], []
        viewport = {"width": size[0], "height": size[1]}
        self.context = browser.new_context(viewport=viewport, device_scale_factor=scale)
        self.context.set_default_timeout(_PATIENCE)
        self.context.add_init_script(_LOOKING)
        own = ("blob:", "data:", address.partition("?")[0])
        self.context.route(lambda url: not url.startswith(own), self._block)
        self.page = page = self.context.new_page()
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.goto(address)
        if ready:
            self.until(f"window.Bokeh?.documents[0]?.is_idle && figureView('{ready}')")

    def _block(self, route):
        self.outside.append(route.request.url)
        route.abort()

    def __enter__(self):
        return self

    def __exit__(self, kind, error, traceback):
        self.context.close()
        if kind is None:
            assert self.errors == []
            assert self.outside == []

    def until(self, condition):
        self.page.wait_for_function(f"Boolean({condition})")

    def column(self, figure, layer, name):
        script = f"Array.from(layer('{figure}', '{layer}').get('{name}'))"
        return np.array(self.page.evaluate(script), dtype=float)

    def place(self, figure, x, y):
        """Where on the page a point of a figure is."""
        return self.page.evaluate(
            """([name, x, y]) => {
              const view = figureView(name), box = view.canvas_view.el.getBoundingClientRect()
              const { x_scale, y_scale } = view.frame
              return [box.left + x_scale.compute(x), box.top + y_scale.compute(y)]
            }""",
            [figure, float(x), float(y)],
        )

    def click(self, figure, x, y):
        self.page.mouse.click(*self.place(figure, x, y))

    def drag(self, figure, start, end):
        self.page.mouse.move(*self.place(figure, *start))
        self.page.mouse.down()
        self.page.mouse.move(*self.place(figure, *end), steps=4)
        self.page.mouse.up()

    def frame(self, figure):
        """A figure's box on the page."""
        script = f"figureView('{figure}').el.getBoundingClientRect().toJSON()"
        return self.page.evaluate(script)

    def expect_design(self, picked):
        """The heading, the numbers and the drawings are all those of this solution."""
        title = re.compile(rf"^\s*Solution {picked['solution'].item()}(?!\d)")
        expect(self.page.locator(".design-heading").get_by_text(title)).to_be_visible()
        for name in ("sll", "sbl", "fnbw"):
            cell = self.page.locator(f".design-metrics tr.shown [data-metric={name}]")
            expect(cell).to_have_text(f"{picked[name].item():.2f}".replace("-", "\N{MINUS SIGN}"))
        widths = picked["on_time"].values
        wanted = json.dumps(widths[widths > 0].tolist())
        self.until(
            f"{wanted}.every((t, i) => layer('switching', 'pulses').get('on_time')[i] === t)"
        )
        angles, carrier = (self.column("pattern", "carrier", name) for name in "xy")
        drawn = design_of(picked).field(angles)
        np.testing.assert_allclose(10 ** (carrier / 20), drawn / drawn.max(), atol=1e-5)
        if picked["sbl"] > -120:
            sideband = self.column("pattern", "first", "y").max()
            np.testing.assert_allclose(sideband, picked["sbl1"], atol=0.05)
