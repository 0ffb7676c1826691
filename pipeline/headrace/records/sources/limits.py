"""How much a data file may hold."""

from headrace.common.errors import DataError

MAX_BYTES = 2_000_000_000
MAX_ROWS = 50_000_000
MAX_CELLS = 100_000_000
MAX_LINE = 200_000
MAX_PREAMBLE = 20_000
MAX_TABLE_BYTES = 50_000_000
MAX_JSON_BYTES = 200_000_000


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
