"""Gathers every key that a data file needs into one error."""

from collections.abc import Callable
from typing import TypeVar

from headrace.common.errors import DataError
from headrace.site.series.files import FileSeries

_Result = TypeVar("_Result")


class MissingKeyError(DataError):
    """The site file must say more. With `stand_in` for its keys, a reading can go on to find
    what else is open; its result is never used. `preview` shows the table's first rows."""

    def __init__(self, message: str, /, **stand_in: object) -> None:
        super().__init__(message)
        self.stand_in = stand_in
        self.preview = ""


def asking_once(read: Callable[[FileSeries], _Result], keys: FileSeries, path: str) -> _Result:
    """`read(keys)`, or an error that asks for every key that is missing."""
    try:
        return read(keys)
    except MissingKeyError as error:
        asked = [error.with_traceback(None)]
    while (trial := keys.model_copy(update=asked[-1].stand_in)) != keys:
        keys = trial
        try:
            read(keys)
        except MissingKeyError as error:
            asked.append(error.with_traceback(None))
        except DataError:  # it may be the stand-in's fault
            break
    first, *others = dict.fromkeys(map(str, asked))
    further = [f"Also, {text.removeprefix(f'{path}: ')}" for text in others]
    preview = next((error.preview for error in asked if error.preview), "")
    raise DataError(". ".join(filter(None, (first, *further, preview))))
