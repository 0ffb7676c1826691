"""A file that Headrace did not write is never replaced, moved or removed."""

import shutil
import zipfile

import openpyxl
import pytest

from headrace.batch.store.ownership import is_own

# What Windows does when a file that Excel holds is replaced.
LOCKED = """
import sys
def hook(event, arguments):
    if event == "os.rename" and str(arguments[1]).endswith("summary.csv"):
        raise PermissionError(13, "Access is denied", arguments[0], None, arguments[1])
sys.addaudithook(hook)
"""
ONE_LINE_REPORT = """
import headrace.output.report.page as report
report.render_report = lambda results, *_, **options: str(float(results["mean_speed"]))
"""


def test_each_file_in_the_way_is_named_and_the_rest_is_written(project):
    mine = ("a/report.html", "b/summary.json", "c/results.nc", "d/history.jsonl")
    mine += ("index.html", "summary.csv")
    for name in mine:
        project.write(f"out/{name}", '{"mine": true}')
    for name in "abcde":
        project.site(f"sites/{name}.yaml")
    for _ in range(2):
        done = project.run("sites", report=True, prelude=ONE_LINE_REPORT, status=1)
        for name in mine:
            assert f"out/{name} is in the way" in done.stderr
            assert (project.out / name).read_text() == '{"mine": true}'
    assert list(project.files("a")) == ["report.html"]
    assert project.summary("e")["status"] == "ok"
    assert "Index:" not in done.stdout


def test_a_file_that_the_user_put_in_place_of_an_output_stays(project):
    project.run(project.site("a.yaml"), report=True, prelude=ONE_LINE_REPORT)
    project.run(project.site("a.yaml", "2 m/s"), report=True, prelude=ONE_LINE_REPORT)
    project.write("out/a/report.html", "mine")
    project.edit("out/summary.csv", ",format", ",format,my notes")
    done = project.run("a.yaml", report=True, prelude=ONE_LINE_REPORT, status=1)
    assert "out/a/report.html is in the way" in done.stderr
    assert "out/summary.csv is in the way" in done.stderr
    (project.out / "summary.csv").unlink()
    project.run("a.yaml", "--force")
    assert project.files("a")["report.html"] == b"mine"
    assert "report.html" not in project.index()


def test_an_index_from_the_users_template_is_known_again(project):
    project.write("look/index.html.j2", "{{ rows | length }} of mine")
    project.run(project.site("a.yaml"), "--templates", "look")
    project.run(project.site("b.yaml"), "--templates", "look")
    # As 0.1.0 left it, with no record of the index.
    (project.out / ".headrace/written.json").unlink()
    project.run(project.site("c.yaml"), "--templates", "look")
    assert project.index() == "3 of mine"


def test_outputs_are_known_by_their_content_alone(project, root):
    assert all(is_own(path, ()) for path in (root / "tests/stored/format-1/outputs/mill").iterdir())
    page = ONE_LINE_REPORT.replace(
        'str(float(results["mean_speed"]))', 'report.render("base.html", {})'
    )
    project.run(project.site("a.yaml"), report=True, prelude=page)
    shutil.rmtree(project.out / ".headrace")
    assert all(is_own(path, ()) for path in project.out.rglob("*") if path.is_file())
    shutil.copy(project.out / "a/report.html", project.out / "index.html")
    assert not is_own(project.out / "index.html", ())


@pytest.mark.parametrize("name", ["report.html", "summary.json", "summary.csv", "results.xlsx"])
def test_a_blank_file_is_a_wreck_only_where_one_was_written(tmp_path, name):
    (tmp_path / name).write_bytes(bytes(100))
    assert is_own(tmp_path / name, ["an earlier checksum"])
    assert not is_own(tmp_path / name, [])


def test_a_folder_that_a_power_cut_blanked_is_filled_again(project):
    for name in ("summary.json", "results.nc", "history.jsonl", ".state.json"):
        project.write(f"out/a/{name}", "")
    project.run(project.site("a.yaml"))
    assert len(project.history("a")) == 1


def test_a_sites_folder_may_be_a_link_and_a_linked_file_is_the_users(project):
    project.write("published/notes.txt", "mine")
    project.out.mkdir()
    (project.out / "a").symlink_to("../published")
    for speed in (1, 2):
        project.run(project.site("a.yaml", f"{speed} m/s"))
        assert project.summary("../published")["resource"]["mean_speed_m_s"] == speed
    assert (project.out / "a").is_symlink()
    (project.out / "index.html").unlink()
    (project.out / "index.html").symlink_to("nowhere")
    assert "index.html is in the way" in project.run("a.yaml", status=1).stderr
    assert (project.out / "index.html").is_symlink()


def test_a_table_that_is_open_in_excel_costs_nothing_else(project):
    project.run(project.site("a.yaml"))
    done = project.run(project.site("b.yaml"), prelude=LOCKED, status=1)
    assert "summary.csv is open in Excel" in done.stderr
    assert "2 sites" in project.index()
    assert "unchanged" in project.run("b.yaml").stdout
    assert "b.yaml" in (project.out / "summary.csv").read_text()


def test_workbooks_are_made_on_request_and_kept_only_while_they_agree(project):
    site = project.site("a.yaml")
    books = (project.out / "a/results.xlsx", project.out / "summary.xlsx")
    project.run(site)
    assert "1 assessed" in project.run(site, "--xlsx").stdout
    assert any("moody" in row for row in openpyxl.load_workbook(books[1]).active.values)
    assert "1 unchanged" in project.run(site, "--xlsx").stdout
    project.run(site)
    assert all(map(zipfile.is_zipfile, books))
    project.run(project.site("a.yaml", "2 m/s"))
    assert not any(book.exists() for book in books)


def test_a_workbook_that_the_user_has_saved_is_theirs(project):
    project.run(project.site("a.yaml"), "--xlsx")
    books = (project.out / "a/results.xlsx", project.out / "summary.xlsx")
    for path in books:
        book = openpyxl.load_workbook(path)
        book.active["Z1"] = "my note"
        book.save(path)
    saved = [path.read_bytes() for path in books]
    done = project.run(project.site("a.yaml", "2 m/s"), "--xlsx", status=1)
    assert done.stderr.count("xlsx is in the way") == 2
    project.run("a.yaml")
    assert [path.read_bytes() for path in books] == saved
