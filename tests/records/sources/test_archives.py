"""Files that come packed."""

import gzip
import io
import zipfile

import pytest

ROWS = "2020-01-13,987.5\n2020-01-14,1012.25\n2020-01-15,1100\n"
FLOWS = [987.5, 1012.25, 1100]
CLEAN = "Date,Flow (m3/s)\n" + ROWS


def zipped(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [gzip.compress(CLEAN.encode(), mtime=0), zipped(flows=CLEAN, **{"__MACOSX/._flows": "x"})],
    ids=["gzip", "zip"],
)
def test_archives(series_in, content):
    assert series_in(content).values == pytest.approx(FLOWS)


def test_an_archive_that_is_not_one_whole_file_is_refused(refusal_of):
    assert "cut short" in refusal_of(gzip.compress(CLEAN.encode(), mtime=0)[:-12])
    assert "2 files (a, b)" in refusal_of(zipped(a=CLEAN, b=CLEAN))
