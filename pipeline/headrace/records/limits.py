"""How much a data file may hold."""

from headrace.errors import DataError

MAX_BYTES = 2_000_000_000
MAX_ROWS = 50_000_000
MAX_CELLS = 100_000_000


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
