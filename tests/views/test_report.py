"""The report, opened from its file with every other request blocked."""

import numpy as np
import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

import tmaa_pareto as tp
from tests.views import examples
from tests.views.browser import Visit
from tmaa_pareto.cli.main import main
from tmaa_pareto.views.charts.feed import switching_chart
from tmaa_pareto.views.charts.pattern import pattern_chart
from tmaa_pareto.views.front_set import FrontSet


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

        easy, hard = page.locator("#goals tr").nth(1), page.locator("#goals tr").nth(2)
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

        (tmp_path / "study.yaml").write_text(page.locator("#study pre").inner_text(), "utf-8")
        assert tp.load_study(tmp_path / "study.yaml").to_mapping() == front.tmaa.study.to_mapping()


@pytest.mark.parametrize("case", ["cosecant", "from broadside", "npm", "some at the floor"])
def test_the_script_draws_what_python_draws(browser, case, tmp_path):
    front = examples.EDGE_CASES[case]()
    front_set = FrontSet([front])
    with Visit(browser, front.tmaa.report(tmp_path / "report.html").as_uri()) as visit:
        expect(visit.page.locator(".design-heading")).to_contain_text("knee")
        link = visit.page.locator("#objectives tr").nth(2).locator("button").first
        link.click()
        shown = front_set.patterns(int(link.get_attribute("data-row")))
        expect(visit.page.locator(".design-heading")).to_contain_text(shown.label)
        pattern = pattern_chart(shown)
        for name in ("carrier", "first", "second", "strongest", "mask"):
            for column, wanted in pattern.layer(name).data.items():
                np.testing.assert_allclose(visit.column("pattern", name, column), wanted, atol=1e-3)
        assert visit.page.evaluate("figureView('pattern').model.y_range.start") == pattern.y.low
        for column, wanted in switching_chart(shown).layer("pulses").data.items():
            drawn = visit.column("switching", "pulses", column)
            np.testing.assert_allclose(np.sort(drawn), np.sort(wanted))


def test_a_report_never_replaces_a_file_of_another_kind(front):
    with pytest.raises(tp.InputError, match=r"must end in \.html"):
        front.tmaa.report(front.encoding["source"])
