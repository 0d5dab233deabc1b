"""Draw the pictures in this folder from the quickstart's front, and from two other studies.

With the checkout installed editable, and Chromium on PATH: python docs/images/make.py [FRONT]
Without FRONT, the quickstart is run first.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect

import tmaa_pareto as tp
from tests.views.browser import Visit, chromium, explorer

HERE = Path(__file__).parent
STUDIES = HERE.parents[1] / "studies"


def photograph_explorer(folder: Path, program: str) -> None:
    """A filter is set, and the design that best meets the goal is on show."""
    with (
        explorer("quickstart.nc", folder=folder) as address,
        chromium(program) as browser,
        Visit(browser, address, (1440, 810), scale=1.25) as visit,
    ):
        page = visit.page
        page.locator(".high-sll input").fill("-18")
        page.keyboard.press("Enter")
        expect(page.locator(".command")).to_contain_text("sll<=-18")
        page.locator(".goal button").click()
        expect(page.locator(".command")).to_contain_text("--solution")
        page.mouse.click(700, 18)  # away from every tooltip
        page.wait_for_timeout(2000)
        page.screenshot(path=HERE / "explorer.png")


def draw_planar() -> None:
    keys = tp.load_study(STUDIES / "planar-circle.yaml").to_mapping()
    front = tp.run(tp.Study(**keys | {"search": {"evaluations": 20_000}}), workers=1)
    front.tmaa.plot("map", path=HERE / "planar.png", size=(6.4, 3.1), dpi=120)
    shrink(HERE / "planar.png")


def draw_harmonic_beam() -> None:
    front = tp.run(STUDIES / "harmonic-staircase.yaml", evaluations=100_000)
    chosen = front.tmaa.pick(["sll<=-25", "hpbw<=10"], best="sbl")
    chosen.tmaa.plot("pattern", path=HERE / "harmonic-beam.png", size=(6.4, 3.4), dpi=120)
    shrink(HERE / "harmonic-beam.png")


def shrink(path: Path) -> None:
    """A palette of 256 colours takes a third of the room."""
    with Image.open(path) as image:
        reduced = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2)
    reduced.save(path, optimize=True)


def main() -> None:
    program = shutil.which("chromium") or sys.exit("chromium is not on PATH")
    front = tp.open_front(sys.argv[1]) if sys.argv[1:] else tp.run(STUDIES / "quickstart.yaml")
    front.tmaa.plot(path=HERE / "front.png", size=(6.4, 4), dpi=150)
    with tempfile.TemporaryDirectory() as folder:
        front.tmaa.save(Path(folder, "quickstart.nc"))
        photograph_explorer(Path(folder), program)
    shrink(HERE / "explorer.png")
    draw_planar()
    draw_harmonic_beam()


if __name__ == "__main__":
    main()
