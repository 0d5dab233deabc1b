"""How long the explorer takes to answer a click, on a front of 5,000 solutions.

Run with the checkout installed editable, and Chromium on PATH: python benchmarks/explorer_click.py

A click is timed in the browser, from the release of the button until the frame after the one in
which that solution's marks, pattern, switching diagram and harmonics are all painted.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import xarray as xr
from machine import describe_machine

import tmaa_pareto as tp
from tests.views.browser import Visit, chromium, explorer
from tmaa_pareto.fronts.schema import design_dataset

SOLUTIONS, CLICKS, TARGET_MS = 5000, 30, 300

_STOPWATCH = """() => {
  const watched = [["front", "shown"], ["pattern", "carrier"], ["switching", "pulses"],
                   ["harmonics", "counted"], ["parallel", "shown"]]
  const views = watched.map(([name]) => figureView(name))
  const sources = watched.map((names) => layer(...names))
  const before = sources.map((source) => source.data)
  const frame = () => new Promise(requestAnimationFrame)
  window.answered = new Promise((resolve) => {
    addEventListener("pointerup", async (release) => {
      while (sources.some((source, i) => source.data === before[i])) await frame()
      await Promise.all(views.map((view) => view.ready))
      await frame()
      resolve(performance.now() - release.timeStamp)
    }, { once: true, capture: true })
  })
}"""


def large_front() -> xr.Dataset:
    """Measured designs of the quickstart's size. Drawing costs the same, dominated or not."""
    study = tp.Study(
        name="large",
        array={"elements": 30, "spacing": 0.7},
        switching={"strategy": "vas", "on_time": {"min": 0.06, "max": 1}},
        objectives=["sll", "sbl", "fnbw", "sideband_power"],
    )
    random = np.random.default_rng(1)
    taper = 1 - random.uniform(0.1, 0.9, (SOLUTIONS, 1)) * np.linspace(-1, 1, 30) ** 2
    designs = study.space.decode((taper + random.normal(0, 0.05, taper.shape)).clip(0.06, 1))
    values = study.model.measure(designs, study.model.metrics)
    return design_dataset(study, designs, values)


def click_times(visit: Visit) -> list[float]:
    x, y = (visit.column("front", "front0", name) for name in "xy")
    times = []
    for row in np.random.default_rng(2).choice(len(x), CLICKS, replace=False):
        place = visit.place("front", x[row], y[row])
        visit.page.mouse.move(*place)
        visit.page.wait_for_timeout(400)  # or two clicks would be a double click
        visit.page.evaluate(_STOPWATCH)
        visit.page.mouse.click(*place)
        times.append(visit.page.evaluate("answered"))
    return times


def main() -> None:
    program = shutil.which("chromium") or sys.exit("chromium is not on PATH")
    print(describe_machine())
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.nc")
        large_front().tmaa.save(path)
        with explorer(path) as address, chromium(program) as browser:
            for size in ((1366, 768), (1920, 1080)):
                with Visit(browser, address, size) as visit:
                    times = click_times(visit)
                median, high = np.percentile(times, [50, 90])
                print(
                    f"{SOLUTIONS:,} solutions at {size[0]}x{size[1]}, {CLICKS} clicks: median "
                    f"{median:.0f} ms, 90th percentile {high:.0f} ms, slowest {max(times):.0f} ms "
                    f"(target {TARGET_MS} ms)"
                )


if __name__ == "__main__":
    main()
