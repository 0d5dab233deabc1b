"""Every example in the manual runs, in the order of its page, and every link leads somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import tmaa_pareto as tp
from tmaa_pareto.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)


@pytest.fixture(scope="module")
def quickstart(tmp_path_factory):
    """A folder with the quickstart and its front, on a smaller budget."""
    folder = tmp_path_factory.mktemp("quickstart")
    path = tp.init("quickstart", folder / "study.yaml")
    study = re.sub(r"evaluations: \d+", "evaluations: 100000", path.read_text("utf-8"))
    path.write_text(study, "utf-8")
    tp.run(path, folder / "quickstart.nc", workers=1)
    return folder


def run_command(line):
    program, *arguments = shlex.split(line, comments=True)
    if program != "tmaa-pareto" or arguments[0] == "explore":
        return  # installing is CI's own first step, and the explorer has tests in a browser
    if arguments == ["init"]:
        Path("study.yaml").rename("smaller.yaml")
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == 0, f"{line}\n{result.output}"
    if arguments == ["init"]:
        Path("smaller.yaml").replace("study.yaml")


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if re.search("```(sh|python|yaml)", p.read_text("utf-8"))],
    ids=lambda p: p.name,
)
def test_examples_run(page, quickstart, tmp_path, monkeypatch):
    shutil.copytree(quickstart, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    names = {}
    for name, language, text in BLOCK.findall(page.read_text("utf-8")):
        if language == "yaml" and re.search("^array:", text, re.MULTILINE):
            named = re.match(r"# (\S+\.yaml)\n", text)
            path = Path(named[1] if named else "example.yaml")
            path.write_text(text, "utf-8")
            tp.load_study(path)
        elif name:
            Path(name).write_text(text, "utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "sh":
            for line in filter(None, text.splitlines()):
                run_command(line)


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
