"""What later runs fetch, and what is used when they cannot."""

import os
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from headrace.common.errors import DataError

CFS = 0.3048**3
DOWN = (503, {}, "")


@pytest.fixture(autouse=True)
def _two_years(service, today):
    today("2020-12-31")
    service.add_days("2019-01-01", range(731))


def cached_file():
    (path,) = Path(os.environ["HEADRACE_CACHE"]).glob("downloads-v1/*.npz")
    return path


def periods(service):
    return [request["time"] for request in service.requests]


def finding(series, code):
    (found,) = (item for item in series.findings if item.code == code)
    return found


def test_a_later_run_fetches_what_is_new_and_takes_revisions(service, usgs, today):
    usgs()
    today("2021-01-02")
    service.items[-3]["value"] = "5"
    del service.items[-2]
    service.add_days("2021-01-01", [1, 2])
    series = usgs()
    assert periods(service)[1:] == ["2020-12-01/2021-01-02"]
    assert series.values[-5:] / CFS == pytest.approx([727, 5, 730, 1, 2])
    assert len(series.values) == 367


def test_old_provisional_values_are_looked_at_again_after_a_month(service, usgs, today):
    service.items[400] |= {"approval_status": "Provisional", "value": None, "qualifier": ["ICE"]}
    assert finding(usgs(end="2020-06-30"), "provisional").message.startswith("1 of")
    service.items[400] |= {"approval_status": "Approved", "value": "3", "qualifier": None}
    today("2021-01-29")
    assert usgs(end="2020-06-30").ice is not None
    today("2021-01-30")
    assert usgs(end="2020-06-30").values[35] == pytest.approx(3 * CFS)
    assert periods(service)[1:] == ["2020-02-05/2020-02-05"]


def test_an_earlier_start_extends_it_and_a_period_inside_needs_no_request(service, usgs):
    usgs(end="2020-06-30")
    assert usgs(start="2019-01-01", end="2020-06-30").values / CFS == pytest.approx(range(547))
    assert usgs(start="2019-12-30", end="2020-01-02").values / CFS == pytest.approx(range(363, 367))
    assert periods(service) == ["2020-01-01/2020-06-30", "2019-01-01/2019-12-31"]


def test_the_checksum_and_findings_follow_the_data_alone(service, usgs, today):
    first = usgs()
    today("2021-01-03")
    again = usgs()
    assert (again.source, again.findings) == (first.source, first.findings)
    assert usgs(offline=True).source == first.source
    service.items[-1]["value"] = "1"
    assert usgs().source.checksum != first.source.checksum


@pytest.mark.parametrize("reply", [DOWN, (200, {}, '{"features": []}')])
def test_a_service_that_is_down_or_blank_leaves_the_cache_in_use(service, usgs, today, reply):
    first = usgs()
    today("2021-01-10")
    service.down = reply
    series = usgs()
    assert series.source.checksum == first.source.checksum
    warning = finding(series, "service_down")
    assert warning.level == "warning"
    assert "on 2020-12-31 is used, which is 10 days old" in warning.message


@pytest.mark.parametrize("period", [{"start": "2019-01-01"}, {"end": "2020-09-01"}])
def test_a_cache_that_lacks_days_of_the_past_is_not_passed_off(service, usgs, period):
    usgs(end="2020-06-30")
    service.down = DOWN
    with pytest.raises(DataError, match="HTTP 503, and the cache lacks"):
        usgs(**{"end": "2020-06-30"} | period)


def test_an_update_that_fails_halfway_leaves_the_earlier_record_usable(service, noaa, today):
    today("2020-01-20")
    service.currents = [(datetime(2020, month, 15), 50, 90) for month in range(1, 7)]
    noaa()
    today("2020-06-20")
    service.faults = dict.fromkeys(range(4, 8), DOWN)
    series = noaa()
    assert len(series.values) == 1
    assert "on 2020-01-20" in finding(series, "service_down").message


@pytest.mark.parametrize(("day", "level"), [("2021-01-02", "info"), ("2021-03-01", "warning")])
def test_offline_uses_the_cache_alone(service, usgs, today, day, level):
    usgs()
    today(day)
    series = usgs(offline=True)
    assert (len(series.values), len(service.requests)) == (366, 1)
    assert finding(series, "cache_used").level == level


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-40], lambda data: data[:300] + b"xx" + data[302:]],
)
def test_a_damaged_entry_is_fetched_again(service, usgs, damage):
    first = usgs(end="2020-06-30")
    cached_file().write_bytes(damage(cached_file().read_bytes()))
    assert usgs(end="2020-06-30").source == first.source
    assert len(service.requests) == 2


def test_a_full_disk_keeps_the_old_entry_and_the_run(service, usgs, monkeypatch):
    usgs(end="2020-06-30")
    before = cached_file().read_bytes()

    def full(file, **_):
        file.write(b"PK")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np, "savez_compressed", full)
    series = usgs()
    assert len(series.values) == 366
    assert "No space left" in finding(series, "cache_unwritable").text
    assert cached_file().read_bytes() == before


def test_a_cache_folder_that_cannot_be_made_costs_only_a_warning(usgs, monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("HEADRACE_CACHE", str(tmp_path / "file"))
    assert "HEADRACE_CACHE" in finding(usgs(), "cache_unwritable").remedy


def test_workers_that_want_one_record_download_it_once(service, usgs):
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: usgs(end="2020-06-30"), range(4)))
    assert [len(series.values) for series in results] == [182] * 4
    assert len(service.requests) == 1


def test_a_start_in_the_future_is_refused(usgs):
    with pytest.raises(DataError, match="has not come yet"):
        usgs(start="2021-02-01")


def test_a_cache_that_numpy_2_1_gave_one_more_array_reads_back(usgs, tmp_path, monkeypatch):
    monkeypatch.setenv("HEADRACE_CACHE", str(tmp_path))
    expected = usgs().values
    (path,) = tmp_path.glob("*/*.npz")
    with zipfile.ZipFile(path, "a") as archive, archive.open("allow_pickle.npy", "w") as member:
        np.save(member, np.False_)
    assert usgs(offline=True).values.tolist() == expected.tolist()
