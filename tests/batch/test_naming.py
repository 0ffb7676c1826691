"""No site file ever writes over another's outputs, or over a file that is not ours."""

import csv
import shutil

import pytest


def speeds(project):
    found = sorted(path.parent.name for path in project.out.glob("*/summary.json"))
    return {name: project.summary(name)["resource"]["mean_speed_m_s"] for name in found}


def listed(project):
    with (project.out / "summary.csv").open(newline="") as file:
        return sorted(row["folder"] for row in csv.DictReader(file))


def test_clashing_stems_in_one_run(project):
    names = ("x/mill.yaml", "x/mill.yml", "y/Mill.yaml", "y/mill-2.yaml", "y/index.html.yaml")
    names += ("y/...yaml", "y/notes.yaml")
    project.write("out/notes", "mine")
    sites = [project.site(name, f"{1 + number / 4} m/s") for number, name in enumerate(names)]
    assert "so its folder is out/mill-3" in project.run(*sites).stderr
    expected = {"mill": 1, "mill-3": 1.25, "Mill-4": 1.5, "mill-2": 1.75}
    expected |= {"index.html-2": 2, "site": 2.25, "notes-2": 2.5}
    assert speeds(project) == expected
    assert "7 unchanged" in project.run(*reversed(sites)).stdout
    assert speeds(project) == expected
    assert (project.out / "notes").read_text() == "mine"


def test_clashing_stems_across_runs_though_the_state_is_lost(project):
    project.run(project.site("x/mill.yaml", "1 m/s"))
    (project.out / "mill/.state.json").unlink()
    project.run(project.site("y/mill.yaml", "2 m/s"))
    assert speeds(project) == {"mill": 1, "mill-2": 2}


def test_the_index_keeps_sites_of_earlier_runs_until_their_files_go(project):
    project.run(project.site("a.yaml"), project.site("b.yaml"), project.site("c.yaml"))
    (project.folder / "c.yaml").unlink()
    project.run("a.yaml")
    assert listed(project) == ["a", "b"]
    assert project.index().count("not in the last run") == 1
    assert project.summary("c")["status"] == "ok"
    assert "c.yaml" in project.index().partition("No longer listed")[2]


@pytest.mark.parametrize("edited", [False, True])
def test_a_renamed_site_keeps_its_history(project, edited):
    project.site("sites/old.yaml", more="name: Mill" if edited else "")
    project.site("sites/other.yaml", "3 m/s")
    project.run("sites")
    project.write("out/old/notes.txt", "mine")
    (project.folder / "sites/old.yaml").rename(project.folder / "sites/new.yaml")
    (project.folder / "sites/other.yaml").unlink()
    project.site("sites/unrelated.yaml", "2 m/s")
    if edited:
        project.edit("sites/new.yaml", "1 m/s", "1.5 m/s")
    done = project.run("sites")
    assert [len(project.history(name)) for name in ("new", "unrelated")] == [2, 1]
    assert "old.yaml" in project.causes("new")[0]
    assert project.files("old") == {"notes.txt": b"mine"}
    assert "moved or deleted: other." in done.stdout


def test_a_copy_of_a_sites_folder_is_left_alone(project):
    project.run(project.site("mill.yaml"))
    shutil.copytree(project.out / "mill", project.out / "backup")
    project.run(project.site("mill.yaml", "2 m/s"))
    assert speeds(project) == {"backup": 1, "mill": 2}
    assert listed(project) == ["mill"]


def test_a_site_file_that_moves_keeps_its_folder_and_history(project):
    project.run(project.site("x/mill.yaml"))
    (project.folder / "x").rename(project.folder / "y")
    project.run("y")
    project.run(project.site("x/mill.yaml", "2 m/s"))
    assert speeds(project) == {"mill": 1, "mill-2": 2}
    assert len(project.history("mill")) == 1
