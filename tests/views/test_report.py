"""The report, opened from its file with every other request blocked."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

import tmaa_pareto as tp
from tests.views import examples
from tests.views.browser import Visit
from tmaa_pareto.antenna.elements.element import Cosine
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.cli.main import main
from tmaa_pareto.views.charts.aperture import aperture_chart
from tmaa_pareto.views.charts.disc import disc_chart
from tmaa_pareto.views.charts.pattern import pattern_chart
from tmaa_pareto.views.front_set import FrontSet
from tmaa_pareto.views.offline import designs


def test_hover_click_goals_and_study_work_offline(browser, front, tmp_path):
    path = tmp_path / "report.html"
    result = CliRunner().invoke(main, ["report", front.encoding["source"], "-o", str(path)])
    assert result.exit_code == 0, result.output
    with Visit(browser, path.as_uri()) as visit:
        page, chosen = visit.page, front.tmaa.pick(best="sll")
        visit.expect_design(front.tmaa.pick())
        expect(page.locator("h1")).to_contain_text(examples.MARKUP)
        assert page.locator("img").count() == 0

        page.mouse.move(*visit.place("front0", chosen.sll, chosen.sbl))
        tip = page.locator(".bk-tooltip-content")
        expect(tip).to_contain_text(f"Solution {chosen.solution.item()}")
        expect(tip).to_contain_text(f"{chosen.sll.item():.2f}")
        visit.click("front0", chosen.sll, chosen.sbl)
        visit.expect_design(chosen)

        easy, hard = page.locator(".goals tr").nth(1), page.locator(".goals tr").nth(2)
        expect(easy).to_contain_text("<i>easy</i>")
        expect(easy).to_contain_text("Met")
        verdict = front.tmaa.goals()[1]
        expect(hard).to_contain_text(f"SLL by {verdict.shortfalls['sll']:.2f} dB")
        hard.locator("button").click()
        visit.expect_design(front.sel(solution=verdict.solution))

        page.locator("#axes").select_option(label="FNBW against SLL")
        visit.until("figureView('front1').frame.bbox.width > 300")
        visit.click("front1", chosen.sll, chosen.fnbw)
        visit.expect_design(chosen)

        (tmp_path / "study.yaml").write_text(page.locator(".study pre").inner_text(), "utf-8")
        assert tp.load_study(tmp_path / "study.yaml").to_mapping() == front.tmaa.study.to_mapping()


@pytest.mark.parametrize(
    "case", ["cosecant", "from broadside", "npm", "some at the floor", "real hardware"]
)
def test_the_script_draws_what_python_draws(browser, case, tmp_path):
    expect_the_same_drawings(browser, examples.EDGE_CASES[case](), tmp_path)


@dataclass(frozen=True)
class TiltedElement(Cosine):
    """Each pattern and polarisation has its own shape and its own phase."""

    patterns: int = 1
    polarisations: int = 1

    def fields(self, directions):
        u, _, w = directions.T
        own = 1 + np.arange(self.patterns * self.polarisations).reshape(self.patterns, -1, 1) / 7
        return (0.1 + w**own) * np.exp(1j * own * u)


@pytest.mark.parametrize(
    "element", [TiltedElement(0), TiltedElement(0, 12, 2)], ids=["shared", "embedded"]
)
def test_the_script_draws_the_elements_own_patterns(browser, element, tmp_path, monkeypatch):
    front = examples.EDGE_CASES["real hardware"]()
    model, measure = replace(front.tmaa.study.model, element=element), Model.measure
    monkeypatch.setattr(tp.Study, "model", property(lambda _: model))
    # Levels only choose the curves here, so the kernels need not be compiled for elements.
    monkeypatch.setattr(Model, "measure", lambda m, *args: measure(replace(m, element=None), *args))
    pattern = expect_the_same_drawings(browser, front, tmp_path)
    assert pattern.layer("carrier").data["y"][[0, -1]].max() < -20


def expect_layers(visit, name, chart, error):
    for layer in (each for each in chart.layers if each.kind != "labels"):
        if layer.kind == "image":
            script = f"Array.from(layer('{name}', '{layer.name}').data.image[0]).join()"
            drawn = np.array(visit.page.evaluate(script).split(","), dtype=float)
            np.testing.assert_allclose(
                drawn.clip(-70), layer.data["color"].clip(-70).flat, atol=error
            )
            continue
        for column, wanted in layer.data.items():
            drawn = visit.column(name, layer.name, column)
            np.testing.assert_allclose(drawn, wanted, atol=error, err_msg=layer.name)


def expect_the_same_drawings(browser, front, folder):
    front_set = FrontSet([front])
    with Visit(browser, front.tmaa.report(folder / "report.html").as_uri()) as visit:
        expect(visit.page.locator(".design-heading")).to_contain_text("knee")
        link = visit.page.locator(".objectives tr").nth(2).locator("button").first
        link.click()
        shown = front_set.patterns(int(link.get_attribute("data-row")))
        expect(visit.page.locator(".design-heading")).to_contain_text(shown.label)
        pattern = pattern_chart(replace(shown, finds_nulls=False))
        expect_layers(visit, "pattern", pattern, 1e-3)
        timing = designs.PackedDesigns(front_set, 0, []).timing_chart(shown)
        expect_layers(visit, "switching", timing, 1e-9)
        assert visit.page.evaluate("figureView('pattern').model.y_range.start") == pattern.y.low
        for layer in pattern.legend:
            expect(visit.page.locator(".pattern-legend")).to_contain_text(layer.label)
    return pattern


@pytest.mark.slow
def test_a_planar_report_draws_what_python_draws_of_the_designs_that_fit(
    browser, tmp_path, monkeypatch
):
    monkeypatch.setattr(designs, "MOST_BYTES", 0)
    front = examples.planar_front(25, **examples.STEERED_PLANE)
    other = examples.sampled_front(20)
    with Visit(browser, front.tmaa.report(tmp_path / "r.html", other).as_uri()) as visit:
        page, shown = visit.page, replace(FrontSet([front]).patterns(24), finds_nulls=False)
        expect(page.locator(".design-heading")).to_contain_text("knee")
        expect(page.locator(".front")).to_contain_text("To stay small")
        page.locator("button[data-row='24']").first.click()
        page.locator(".map-legend select").select_option("-2")
        charts = dict(zip(designs.CUTS, map(pattern_chart, shown.cuts), strict=True))
        charts |= {"carrier_map": disc_chart(shown, 0), "sideband_map": disc_chart(shown, -2)}
        charts["aperture_phase"] = aperture_chart(shown.design, "phase")
        for name, chart in charts.items():
            expect_layers(visit, name, chart, 0.02)
            assert page.evaluate(f"figureView('{name}').model.title.text") == chart.title


def test_overlaid_fronts_keep_their_own_models_and_their_designs_download(browser, front, tmp_path):
    other = examples.EDGE_CASES["from broadside"]()
    path, best = front.tmaa.report(tmp_path / "report.html", other), other.tmaa.pick(best="sbl")
    with Visit(browser, path.as_uri()) as visit:
        heading = visit.page.locator(".design-heading")
        expect(heading).to_contain_text("knee")
        visit.page.locator(".objectives").nth(1).locator("tr", has_text="SBL").locator(
            "button"
        ).first.click()
        expect(heading).to_contain_text(f"Solution {best.solution.item()} of small")
        visit.until("figureView('pattern1').frame.bbox.width > 300")
        angles, carrier = (visit.column("pattern1", "carrier", name) for name in "xy")
        field = best.tmaa.design().field(90 - angles)
        assert 10 ** ((carrier - carrier.max()) / 20) == pytest.approx(
            field / field.max(), abs=1e-4
        )
        assert visit.column("excitations1", "phase", "phase") == pytest.approx(best.phase.values)
        with visit.page.expect_download() as started:
            visit.page.locator("#download").click()
        best.tmaa.write_table(tmp_path / "picked.csv")
        assert Path(started.value.path()).read_bytes() == (tmp_path / "picked.csv").read_bytes()


def test_a_report_never_replaces_a_file_of_another_kind(front):
    with pytest.raises(tp.InputError, match=r"must end in \.html"):
        front.tmaa.report(front.encoding["source"])
