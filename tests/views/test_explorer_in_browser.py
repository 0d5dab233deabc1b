"""The explorer as a user meets it: a real server, and a mouse and keyboard in Chromium."""

import json
import shlex
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import psutil
import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

import tmaa_pareto as tp
from tests.views.browser import Visit, explorer
from tests.views.examples import MARKUP
from tmaa_pareto.cli.main import main


@pytest.fixture(scope="module")
def address(front):
    with explorer(front.encoding["source"]) as served:
        yield served


def press(visit, name):
    visit.page.get_by_role("button", name=name, exact=True).click()


def picked_by_command(visit):
    words = shlex.split(visit.page.locator(".command pre").inner_text())
    assert words[0] == "tmaa-pareto"
    return json.loads(CliRunner().invoke(main, [*words[1:], "--json"]).stdout)["solution"]


def download(visit, name):
    with visit.page.expect_download() as started:
        visit.page.locator(f".download-{name} button").click()
    return started.value


def test_it_opens_on_the_knee_and_a_click_shows_another_design(browser, address, front):
    with Visit(browser, address) as visit:
        page, knee = visit.page, front.tmaa.pick()
        visit.expect_design(knee)
        expect(page.locator(".title h1")).to_contain_text(MARKUP)
        expect(page.locator(".goal.good")).to_contain_text("<i>easy</i>")
        assert page.title().startswith(MARKUP)

        for size in ((1920, 1080), (1024, 768), (1366, 768)):
            page.set_viewport_size({"width": size[0], "height": size[1]})
            visit.until(
                f"Math.abs(figureView('pattern').el.getBoundingClientRect().right - {size[0]}) < 30"
            )
            for figure in ("front", "pattern", "parallel", "switching", "excitations", "harmonics"):
                box = visit.frame(figure)
                assert box["height"] > 90 and box["right"] <= size[0] and box["bottom"] <= size[1]

        press(visit, "Pin to compare")
        chosen = front.tmaa.pick(best="sll")
        visit.click("front", chosen.sll, chosen.sbl)
        visit.expect_design(chosen)
        assert picked_by_command(visit) == chosen.solution
        pinned = page.locator(".design-metrics tr.pinned")
        expect(pinned).to_contain_text(f"Solution {knee.solution.item()}")
        for figure in ("pattern", "switching"):  # the pinned rows took some of their room
            view = f"figureView('{figure}')"
            visit.until(f"Math.abs({view}.canvas_view.bbox.height - {view}.el.offsetHeight) <= 1")
        assert visit.column("switching", "pinned", "right") == pytest.approx(
            knee.on_time.values[:, 0]
        )
        assert visit.column("excitations", "amplitude", "x") == pytest.approx(
            chosen.position.values
        )
        to_thirty = tp.evaluate(chosen.tmaa.design().replace(harmonics=30))
        drawn = [visit.column("harmonics", part, "level") for part in ("counted", "beyond")]
        assert np.concatenate(drawn) == pytest.approx(
            [to_thirty[f"sbl{h}"] for h in range(1, 31)], abs=0.01
        )

        page.locator(".axis-y select").select_option(label="FNBW (degree)")
        expect(page.locator(".front-legend")).to_contain_text("Dolph-Chebyshev limit")
        visit.until("layer('front', 'bound0')")
        visit.click("front", knee.sll, knee.fnbw)
        visit.expect_design(knee)


@pytest.mark.slow
def test_filters_are_linked_and_copy_as_a_command(browser, address, front):
    with Visit(browser, address) as visit:
        page, total = visit.page, front.sizes["solution"]
        visit.context.grant_permissions(["clipboard-read", "clipboard-write"])
        limit = round(float(front.sll.quantile(0.8)), 1)
        page.locator(".high-sll input").fill(str(limit))
        page.keyboard.press("Enter")
        kept = front.tmaa.where(f"sll<={limit}")
        count = kept.sizes["solution"]
        assert 0 < count < total
        expect(page.locator(".matches")).to_contain_text(f"{count} of {total} match")
        visit.expect_design(kept.tmaa.pick())
        assert visit.column("front", "front0", "sll") == pytest.approx(kept.sll.values)
        assert len(visit.column("front", "filtered", "x")) == total - count
        assert len(visit.column("parallel", "solutions", "x0")) == 2 * count
        assert picked_by_command(visit) == kept.tmaa.pick().solution
        press(visit, "Copy")
        expect(page.locator(".copy-command")).to_contain_text("Copied")
        copied = shlex.split(page.evaluate("navigator.clipboard.readText()"))
        assert copied[2:] == [front.encoding["source"], "--where", f"sll<={limit:g}", "--knee"]

        visit.drag("parallel", (1, -0.02), (1, 0.6))
        expect(page.locator(".command")).to_contain_text("sbl<=")
        kept = kept.tmaa.where(f"sbl<={page.locator('.high-sbl input').input_value()}")
        assert 0 < kept.sizes["solution"] < count
        expect(page.locator(".matches")).to_contain_text(f"{kept.sizes['solution']} of {total}")

        press(visit, "Table")
        expect(page.locator(".slick-row").first).to_be_visible()
        page.locator(".slick-header-column", has_text="SBL").click()
        page.locator(".slick-row").first.click()
        visit.expect_design(kept.tmaa.pick(best="sbl"))

        page.locator(".clear-filters button").click()
        expect(page.locator(".matches")).to_contain_text(f"{total} of {total}")
        corner = (front.sll.quantile(0.7), front.sbl.quantile(0.7))
        visit.drag("front", (front.sll.quantile(0.1), front.sbl.quantile(0.1)), corner)
        expect(page.locator(".command")).to_contain_text("sbl>=")
        assert float(page.locator(".high-sll input").input_value()) == pytest.approx(
            float(corner[0]), abs=0.2
        )


@pytest.mark.slow
def test_weights_pick_a_design_and_its_codes_download(browser, address, front, tmp_path):
    with Visit(browser, address) as visit:
        page, names = visit.page, ("sll", "sbl", "fnbw")

        def weights():
            return {n: float(page.locator(f".factor-{n} input").input_value()) for n in names}

        before = weights()
        page.locator(".weight-sll .noUi-handle").press("End")
        expect(page.locator(".winner")).to_contain_text("wins")
        moved = weights()
        assert moved == before | {"sll": 2 * before["sll"]}
        winner = front.tmaa.pick(weights=moved)
        visit.expect_design(winner)
        assert picked_by_command(visit) == winner.solution
        x, y = (visit.column("front", "equal_cost", name) for name in "xy")
        cost = moved["sll"] * winner.sll.item() + moved["sbl"] * winner.sbl.item()
        assert np.median(moved["sll"] * x + moved["sbl"] * y) == pytest.approx(cost)

        press(visit, "Find the weights for this design")
        expect(page.locator(".found-weights")).to_contain_text("The choice holds")
        assert weights() == front.tmaa.weights(winner.solution.item()).weights
        visit.expect_design(winner)

        page.locator(".levels select").select_option(label="Q = 10")
        expected = winner.tmaa.export(levels=10)
        quantised = page.locator(".design-metrics tr.quantised [data-metric=fnbw]")
        expect(quantised).to_have_text(f"{expected.after['fnbw']:.2f}")
        expect(page.locator(".quantised-verdict")).to_contain_text("At Q = 10.")
        press(visit, "Export")
        expect(page.locator(".codes")).to_have_text(" ".join(map(str, expected.codes)))
        angles, levels = (visit.column("pattern", "quantised_sideband", name) for name in "xy")
        assert len(angles) and levels.max() == pytest.approx(expected.after["sbl"], abs=0.05)
        for suffix in ("json", "v"):
            file = download(visit, suffix)
            assert file.suggested_filename.endswith(f"-{winner.solution.item()}-q10.{suffix}")
            assert Path(file.path()).read_text("utf-8") == expected.text(f".{suffix}")
        download(visit, "table").save_as(tmp_path / "design.csv")
        measured = tp.evaluate(tp.read_table(tmp_path / "design.csv"))
        assert [measured[n] for n in names] == pytest.approx(
            [winner[n].item() for n in names], abs=0.01
        )


@pytest.mark.slow
def test_the_address_gives_the_view_and_follows_it_and_it_can_be_saved(browser, address, front):
    limit = round(float(front.sll.quantile(0.8)), 1)
    kept, chosen = front.tmaa.where(f"sll<={limit}"), front.tmaa.pick(best="sll")
    query = f"?y=fnbw&filter=sll::{limit}&pinned=Solution+3&levels=4"
    with Visit(browser, f"{address}{query}&filter=ripple:1:2") as visit:
        page = visit.page
        expect(page.locator(".notice")).to_contain_text("filter=ripple:1:2")
        assert visit.column("front", "front0", "y") == pytest.approx(kept.fnbw.values, abs=1e-6)
        visit.click("front", chosen.sll, chosen.fnbw)
        visit.expect_design(chosen)
        for row in ("pinned", "quantised"):
            expect(page.locator(f".design-metrics tr.{row}")).to_be_visible()
        wanted = dict(parse_qsl(query[1:]), chosen=f"Solution {chosen.solution.item()}")
        assert dict(parse_qsl(page.evaluate("location.search")[1:])) == wanted
        assert page.evaluate("figureView('pattern').frame.bbox.height") > 150

        page.locator(".save-what select").select_option(label="Patterns")
        page.locator(".save-format select").select_option(label=".svg")
        drawing = Path(download(visit, "saved").path()).read_text("utf-8")
        assert "<!-- Q = 4 -->" in drawing
        page.locator(".save-what select").select_option(label="Table of the matches")
        expect(page.locator(".save-format select")).to_have_value(".csv")
        table = Path(download(visit, "saved").path()).read_text("utf-8")
        assert table == kept.tmaa.table().to_csv(lineterminator="\n")


def test_it_listens_on_loopback_alone(address):
    port = urlsplit(address).port
    sockets = (s for child in psutil.Process().children() for s in child.net_connections("inet"))
    listening = [
        s.laddr for s in sockets if s.status == psutil.CONN_LISTEN and s.laddr.port == port
    ]
    assert [each.ip for each in listening] == ["127.0.0.1"]
