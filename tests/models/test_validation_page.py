import runpy
import shutil
import sys

import pytest


def test_one_command_makes_the_page_as_it_is_and_keeps_what_is_outside_its_markers(
    root, tmp_path, monkeypatch
):
    figures = shutil.ignore_patterns("*.svg")
    folder = shutil.copytree(root / "docs/validation", tmp_path / "validation", ignore=figures)
    current = (root / "docs/validation.md").read_text("utf-8") + "\n## Added by hand\n"
    page = tmp_path / "validation.md"
    page.write_text(current.replace("0.301143", "0.4"), "utf-8")
    assert page.read_text("utf-8") != current

    for name in ("comparisons", "figures"):
        monkeypatch.setitem(sys.modules, name, None)  # so that they are forgotten afterwards
        del sys.modules[name]
    with pytest.raises(SystemExit) as ended:
        runpy.run_path(str(folder), run_name="__main__")
    assert ended.value.code is None
    assert page.read_text("utf-8") == current
    assert len(list(folder.glob("*.svg"))) == 5
