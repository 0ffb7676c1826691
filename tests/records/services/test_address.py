"""A series at any address: its cache, its limits and its secrets."""

import gzip
import json
import logging
from urllib.parse import quote

import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

import headrace
from headrace.cli import app
from headrace.common.errors import DataError, SiteError
from headrace.records.sources import archives

TABLE = "date,flow\n2020-01-01,4\n2020-01-02,6\n"
SECRET = "made-up/key+42"


@pytest.fixture(autouse=True)
def _secret(monkeypatch):
    monkeypatch.setenv("RIVER_KEY", SECRET)


def run(folder, *flags):
    arguments = ["run", str(folder / "mill.yaml"), "--out", str(folder / "out"), *flags]
    return CliRunner().invoke(app, arguments)


def test_a_reply_is_read_as_a_file_is(address):
    series = address((302, {"Location": "/moved"}, ""), gzip.compress(TABLE.encode()), unit="L/s")
    assert series.values == pytest.approx([0.004, 0.006])


@pytest.mark.parametrize(
    "fault",
    [
        (500, {}, ""),
        (404, {}, ""),
        (200, {}, ""),
        (200, {}, "<html><body>Back soon</body></html>"),
        (200, {}, "date,flow\n"),
        (200, {"Content-Length": 900}, TABLE[:-14]),
    ],
)
def test_a_failure_leaves_the_copy_in_use_with_its_age(service, address, today, fault):
    fresh = address(TABLE)
    today("2026-01-25")
    service.down = fault
    for offline, code in ((False, "service_down"), (True, "cache_used")):
        stale = address(offline=offline)
        assert stale.source.checksum == fresh.source.checksum
        (finding,) = stale.findings
        assert (finding.code, finding.level) == (code, "warning")
        assert "10 days old" in finding.message


def test_a_files_limit_holds(address, monkeypatch):
    monkeypatch.setattr(archives, "MAX_BYTES", 20)
    with pytest.raises(DataError, match="which is the limit"):
        address(TABLE)


def test_redirects_end(service, address):
    service.down = (302, {"Location": "/flow"}, "")
    with pytest.raises(DataError, match="redirected more than 10 times"):
        address()


def test_only_http_and_https_are_fetched(service, address, tmp_path):
    (tmp_path / "own.csv").write_text(TABLE)
    for target in ((tmp_path / "own.csv").as_uri(), service.address.replace("http", "ftp")):
        with pytest.raises(ValueError, match="begins with http"):
            address(url=target)
        page = {"d": [{"date": "2020-01-01", "flow": 1}], "next": target}
        for reply in ((302, {"Location": target}, ""), page):
            with pytest.raises(DataError, match="not http or https"):
                address(reply)


@pytest.mark.parametrize(
    "keys",
    [
        {"url": "http://{host}/?api_key=written-out"},
        {"url": "http://{host}/", "headers": {"X-Key": "written-out"}},
        {"url": "http://me:written-out@{host}/"},
        {"url": "http://{host}/", "headers": {"Authorization": "Bearer written-out"}},
    ],
)
def test_a_secret_in_the_site_file_is_refused_and_not_repeated(service, keys):
    url = keys["url"].format(host=service.address.removeprefix("http://"))
    with pytest.raises(SiteError, match="variable of the environment") as caught:
        headrace.assess({"kind": "river", "head": 2, "discharge": keys | {"url": url}})
    assert "written-out" not in str(caught.value)
    assert service.requests == []


def test_a_variable_that_is_not_set_is_named_and_not_needed_offline(address, monkeypatch):
    address(TABLE, path="/flow?key=${RIVER_KEY}")
    monkeypatch.delenv("RIVER_KEY")
    assert len(address(path="/flow?key=${RIVER_KEY}", offline=True).values) == 2
    with pytest.raises(DataError, match="the variable RIVER_KEY is not set"):
        address(path="/other?key=${RIVER_KEY}")


def test_a_secret_goes_to_its_own_host_alone(service, other_host, address):
    other_host.down = (200, {}, json.dumps({"d": [{"date": "2020-01-03", "flow": 3}]}))
    pages = [
        {"d": [{"date": "2020-01-01", "flow": 1}], "next": "?p=2"},
        {"d": [{"date": "2020-01-02", "flow": 2}], "next": f"{other_host.address}/?p=3"},
    ]
    url = service.address.replace("//", "//me:${RIVER_KEY}@") + "/?key=${RIVER_KEY}"
    keys = {"url": url, "headers": {"X-Key": "${RIVER_KEY}"}}
    assert address(*pages, **keys).values.tolist() == [1, 2, 3]
    address((307, {"Location": other_host.address, "Set-Cookie": "a=b"}, ""), **keys)
    assert [request["key"] for request in service.requests] == [SECRET] * 3
    assert all(sent["X-Key"] == SECRET and "Authorization" in sent for sent in service.headers)
    assert other_host.requests == [{"p": "3", "path": "/"}, {"path": "/"}]
    assert not {"X-Key", "Authorization", "Cookie"} & {
        *other_host.headers[0],
        *other_host.headers[1],
    }
    onward = (302, {"Location": f"{other_host.address}/?key={quote(SECRET)}"}, "")
    with pytest.raises(DataError, match="another host with the secret"):
        address(onward, path="/new?key=${RIVER_KEY}")
    assert len(other_host.requests) == 2


def test_a_secret_that_looks_like_data_leaves_the_data_alone(address, monkeypatch):
    monkeypatch.setenv("RIVER_KEY", "2020")
    assert len(address(TABLE, path="/flow?key=${RIVER_KEY}").values) == 2


def test_a_secret_that_is_echoed_is_never_stored_or_shown(service, tmp_path, monkeypatch, caplog):

    caplog.set_level(logging.DEBUG, "httpx")
    monkeypatch.setenv("HEADRACE_CACHE", str(tmp_path / "cache"))
    (tmp_path / "mill.yaml").write_text(
        "kind: river\nhead: 2 m\nturbines: [{model: vortex}]\n"
        f'discharge: {{url: "{service.address}/?key=${{RIVER_KEY}}", unit: m3/s}}\n'
    )
    service.down = (401, {}, json.dumps({"message": f"No such key as {SECRET}"}))
    seen = [run(tmp_path, "--debug").output]
    assert "No such key as ****" in " ".join(seen[0].split())
    service.down = (200, {}, f"# ?key={quote(SECRET, safe='')}\n# {SECRET}\n{TABLE}")
    seen += [run(tmp_path).output, caplog.text]
    (copy,) = tmp_path.glob("cache/*/*.npz")
    with np.load(copy) as cached, xr.open_dataset(tmp_path / "out/mill/results.nc") as results:
        seen += [cached["rows.content"].tobytes().decode(), str(results.to_dict())]
    seen += [f"{path}{path.read_bytes()}" for path in tmp_path.rglob("*") if path.is_file()]
    assert [text[:80] for text in seen if "made-up" in text] == []


def test_a_site_is_skipped_until_the_data_of_its_load_change(service, tmp_path):
    (tmp_path / "mill.yaml").write_text(
        "kind: river\nhead: 2 m\ndischarge: 1 m3/s\nturbines: [{model: vortex}]\n"
        f'demand: {{load: {{url: "{service.address}", unit: kW}}}}\n'
    )
    history = []
    for note, load in (("a", 4), ("b", 4), ("c", 5)):
        hours = "".join(f"2020-01-01 {hour:02}:00,{load}\n" for hour in range(24))
        service.down = (200, {}, f"# {note}\ntime,load\n{hours}")
        assert run(tmp_path, "--no-report").exit_code == 0
        history.append((tmp_path / "out/mill/results.nc").stat().st_mtime_ns)
    assert history[0] == history[1] != history[2]


def test_an_address_extends_a_short_record(service, tmp_path):
    CliRunner().invoke(app, ["init", str(tmp_path / "mill"), "--from", "short-record"])
    site = tmp_path / "mill/mill.yaml"
    expected = headrace.assess(site)["p90"].values
    service.down = (200, {}, (tmp_path / "mill/gauge.csv").read_text())
    site.write_text(site.read_text().replace("file: gauge.csv", f'url: "{service.address}"'))
    assert headrace.assess(site)["p90"].values == pytest.approx(expected)
    assert len(service.requests) == 1


def test_the_starter_runs_on_a_reply_of_its_agency(service, tmp_path, shared):
    CliRunner().invoke(app, ["init", str(tmp_path / "mill"), "--from", "url"])
    site = tmp_path / "mill/mill.yaml"
    text = site.read_text().replace("https://environment.data.gov.uk", service.address)
    assert "https://" not in text
    site.write_text(text)
    service.down = (200, {}, (shared / "data/services/uk_readings_discharge.json").read_text())
    assert "ok" in headrace.assess(site)["status"].values
