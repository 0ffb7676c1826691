"""No site file ever writes over another's outputs, or over a file that is not ours."""

import csv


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


def test_a_site_file_that_moves_keeps_its_folder_and_history(project):
    project.run(project.site("x/mill.yaml"))
    (project.folder / "x").rename(project.folder / "y")
    project.run("y")
    project.run(project.site("x/mill.yaml", "2 m/s"))
    assert speeds(project) == {"mill": 1, "mill-2": 2}
    assert len(project.history("mill")) == 1


def test_someone_elses_report_is_not_deleted(project):
    project.write("out/a/report.html", "mine")
    site = project.site("a.yaml")
    project.run(site)
    project.run(site, "--force")
    assert project.files("a")["report.html"] == b"mine"
    assert "report.html" not in project.index()
