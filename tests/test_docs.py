"""The manual stays true: generated pages are current, examples run, and links lead somewhere."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import headrace

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language, pattern):
    return [
        pytest.param(text, id=f"{page.stem}-{index}")
        for page in PAGES
        # That page builds a package first, so .ci/plugins runs it.
        if page.name != "plugins.md"
        for index, text in enumerate(
            re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
        )
        if re.search(pattern, text, re.M)
    ]


@pytest.fixture
def examples(tmp_path):
    return shutil.copytree(ROOT / "sites", tmp_path / "sites")


def test_the_reference_pages_are_current():
    done = subprocess.run([sys.executable, ROOT / "docs/generate.py", "--check"], check=False)
    assert done.returncode == 0


@pytest.mark.parametrize("text", blocks("yaml", "^kind:"))
def test_a_site_in_the_docs_runs(examples, text):
    (examples / "example.yaml").write_text(text, "utf-8")
    statuses = set(headrace.assess(examples / "example.yaml")["status"].values)
    assert "ok" in statuses
    assert "failed" not in statuses


@pytest.mark.parametrize("text", blocks("python", r"headrace\.assess\("))
def test_python_in_the_docs_runs(examples, text):
    done = subprocess.run([sys.executable, "-c", text], cwd=examples.parent, check=False)
    assert done.returncode == 0


@pytest.mark.parametrize(
    "path", sorted((ROOT / "sites").glob("*.yaml")), ids=lambda path: path.stem
)
def test_an_example_site_runs_offline_and_recommends_a_turbine(path):
    results = headrace.assess(path, offline=True)
    assert set(results["status"].values) == {"ok"}
    assert results["recommended"].item()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}


def test_the_tutorial_runs_as_it_is_written(examples):
    page, folder = (ROOT / "docs/tutorial.md").read_text("utf-8"), examples.parent
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    verdicts = []
    for mark, text in re.findall(r"^```(.+)\n((?:.*\n)*?)```", page, re.M):
        if target := re.fullmatch(r"yaml (write|append)=(\S+)", mark):
            with (folder / target[2]).open(target[1][0], encoding="utf-8") as file:
                file.write(text)
        elif mark == "sh":
            script = ["bash", "-euc", text]
            subprocess.run(script, cwd=folder, env=os.environ | {"PATH": path}, check=True)
            if "headrace run" in text:
                summary = json.loads((folder / "out/ferry/summary.json").read_text("utf-8"))
                verdicts.append(summary["verdict"])
    assert verdicts == re.findall(r"The verdict is (?:now )?`(\w+)`", page) == ["doubtful", "go"]
    assert (folder / "out/ferry/report.html").exists()


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
