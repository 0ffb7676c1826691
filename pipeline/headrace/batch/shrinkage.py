"""Notices a record that holds less than it did, as a half-written download does."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from headrace.assessment.provenance import read_account
from headrace.assessment.study import Study
from headrace.batch.fingerprint import checksum
from headrace.batch.jobs import Job
from headrace.common.findings import MATERIAL, Finding

# A record's "rows", "start" and "end". It is "lost" while the record falls short of them.
Extent: TypeAlias = dict[str, Any]


def record_extents(
    job: Job, study: Study, keys: Mapping[str, str], findings: list[Finding]
) -> dict[str, Extent]:
    """What each record should hold at the next assessment. One that has shrunk gets a finding.

    Its earlier extent is then kept, so that the finding stays until it is mended or accepted.
    """
    rows = [row for row in read_account(study) if "end" in row]
    extents = {}
    for row in rows:
        name, now = row["name"], {"rows": row["kept"], "start": row["start"], "end": row["end"]}
        before = _earlier(job, name, keys, is_alone=len(rows) == 1)
        if before and _falls_short(now, before) and (before.get("lost") or _is_new(job, row)):
            findings.append(_finding(row, now, before))
            now = before | {"lost": True}
        extents[name] = now
    return extents


def _earlier(job: Job, name: str, keys: Mapping[str, str], *, is_alone: bool) -> Extent | None:
    """None if there is nothing to compare with, as when the site file asks for other data."""
    if not job.previous or (job.settings and _naming(job.settings, name) != _naming(keys, name)):
        return None
    if "records" in job.previous:
        before: Extent | None = job.previous["records"].get(name)
        return None if before and before.get("lost") and job.options.force else before
    # A history of 0.1.0 has only the extent of all the records together.
    whole = job.previous["summary"].get("resource") or {}
    if not (is_alone and whole.get("end")):
        return None
    return {"rows": whole["samples"], "start": whole["start"], "end": whole["end"]}


def _naming(keys: Mapping[str, str], name: str) -> dict[str, str]:
    """The site file's keys for one series."""
    series = name.replace(".", " ").split()[0]
    return {key: value for key, value in keys.items() if series in key.split(".")}


def _falls_short(now: Extent, before: Extent) -> bool:
    """A few rows may be taken out on purpose, and a rolling window varies by a few."""
    least = before["rows"] * (1 if now["end"] < before["end"] else 1 - MATERIAL)
    return bool(now["rows"] < least)


def _is_new(job: Job, row: Mapping[str, Any]) -> bool:
    """Whether the data changed, and not only the way that it is read."""
    known = job.previous["inputs"].values() if job.previous else ()
    return (row["checksum"] or checksum(Path(row["origin"]))) not in known


def _finding(row: Mapping[str, Any], now: Extent, before: Extent) -> Finding:
    def span(extent: Extent) -> str:
        return f"{extent['rows']:,} readings, from {extent['start'][:10]} to {extent['end'][:10]}"

    return Finding(
        "warning",
        "record_shrunk",
        f"The {row['name']} record in {row['origin']} has shrunk to {span(now)}. It had "
        f"{span(before)}.",
        "Fetch or restore the whole record. If this one is right, accept it with --force.",
    )
