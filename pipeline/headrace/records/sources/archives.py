"""A data file's bytes, out of any archive and within the limits on its size."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

from headrace.common.errors import DataError

MAX_BYTES = 2_000_000_000
MAX_ROWS = 50_000_000
MAX_CELLS = 100_000_000
MAX_LINE = 200_000
MAX_PREAMBLE = 20_000
MAX_TABLE_BYTES = 50_000_000
MAX_JSON_BYTES = 200_000_000

_BLOCK = 1 << 22
_DEEPEST = 3
_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)


def check_size(size: int, path: str) -> None:
    """Refuse a file, or the content of an archive, of more than MAX_BYTES."""
    if size > MAX_BYTES:
        raise DataError(
            f"{path}: it holds more than {MAX_BYTES / 1e6:,.0f} MB when unpacked, which is the "
            "limit; keep only the columns that are needed, or average it to a longer step"
        )


def check_rows(rows: int, path: str) -> None:
    """Refuse a record of more than MAX_ROWS."""
    if rows > MAX_ROWS:
        raise DataError(
            f"{path}: it has {rows:,} rows, and the limit is {MAX_ROWS:,}; average it to a "
            "longer step, such as 10 minutes"
        )


def check_line(length: int, path: str) -> None:
    """Refuse a line of more than MAX_LINE bytes."""
    if length > MAX_LINE:
        raise DataError(
            f"{path}: it has a line of over {MAX_LINE:,} characters, so it is not a table; export "
            "it as CSV, with one row for each reading"
        )


def check_json_size(size: int, path: str) -> None:
    """Refuse a JSON document of more than MAX_JSON_BYTES. It is parsed in one piece."""
    if size > MAX_JSON_BYTES:
        raise DataError(
            f"{path}: JSON may hold {MAX_JSON_BYTES / 1e6:,.0f} MB at most; export it as CSV"
        )


def check_table_size(size: int, path: str) -> None:
    """Refuse a rating or a curve of more than MAX_TABLE_BYTES. It is read in one piece."""
    if size > MAX_TABLE_BYTES:
        raise DataError(
            f"{path}: a rating, a curve or a distribution may hold {MAX_TABLE_BYTES / 1e6:,.0f} MB "
            "at most; average its rows into bins"
        )


def file_content(file: Path) -> bytes:
    """What the file holds. A workbook, though it is a zip, is left as it is."""
    path = str(file)
    try:
        check_size(file.stat().st_size, path)
        data = file.read_bytes()
    except OSError as error:
        raise DataError(
            f"{path}: it cannot be opened ({error.strerror}); check the file"
        ) from error
    return unpacked(data, path)


def unpacked(data: bytes, path: str) -> bytes:
    """A file's bytes, out of any archives around them."""
    check_size(len(data), path)
    for _ in range(_DEEPEST + 1):
        try:
            inner = _inside(data, path)
        except (*_DAMAGE, NotImplementedError, RuntimeError, ValueError) as error:
            raise DataError(
                f"{path}: the archive is damaged, cut short or locked ({error}); download it "
                "again, or unpack it yourself"
            ) from error
        if inner is None:
            if not data or data.isspace():
                raise DataError(f"{path}: the file is empty; download or export it again")
            return data
        data = inner
    raise DataError(f"{path}: it holds archives within archives; unpack it yourself")


def _inside(data: bytes, path: str) -> bytes | None:
    if data.startswith(b"PK\x03\x04"):
        return _from_zip(data, path)
    if data[257:263] in (b"ustar\0", b"ustar "):
        return _from_tar(data, path)
    if data.startswith(b"\x1f\x8b"):
        # A whole gzip file ends with its size, and cannot shrink its content over 1,032 times.
        stated = int.from_bytes(data[-4:], "little")
        check_size(stated if 500 * len(data) < stated < 1032 * len(data) else 0, path)
    for mark, library in ((b"\x1f\x8b", gzip), (b"BZh", bz2), (b"\xfd7zXZ\0", lzma)):
        if data.startswith(mark):
            with library.open(io.BytesIO(data)) as stream:
                return _drained(stream, path)
    return None


def _drained(stream: IO[bytes], path: str) -> bytes:
    """Read a stream to its end. A large one is measured first, so a refusal needs no memory."""
    content, size = io.BytesIO(), 0
    while block := stream.read(_BLOCK):
        size += len(block)
        check_size(size, path)
        if size <= 32 * _BLOCK:
            content.write(block)
    if size > content.tell():
        stream.seek(content.tell())
        while block := stream.read(_BLOCK):
            content.write(block)
    return content.getvalue()


def _from_zip(data: bytes, path: str) -> bytes | None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()), path)
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            return None
        names = [member.filename for member in archive.infolist() if not member.is_dir()]
        with archive.open(_only(names, path)) as stream:
            return _drained(stream, path)


def _from_tar(data: bytes, path: str) -> bytes:
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        member = archive.getmember(_only([item.name for item in archive if item.isfile()], path))
        check_size(member.size, path)
        return _drained(archive.extractfile(member) or io.BytesIO(), path)


def _only(names: list[str], path: str) -> str:
    """The one file of an archive, apart from those that macOS and Windows add unasked."""
    names = [
        name
        for name in names
        if not PurePosixPath(name).name.startswith((".", "Thumbs.db")) and "__MACOSX" not in name
    ]
    if len(names) != 1:
        listed = f" ({', '.join(names[:8])})" if names else ""
        raise DataError(
            f"{path}: the archive holds {len(names)} files{listed}; unpack it, and name the one "
            "that is wanted"
        )
    return names[0]
