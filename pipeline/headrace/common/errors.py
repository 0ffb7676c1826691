"""The errors that users are meant to read."""

import difflib
import re
from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

_MOST_CHOICES = 20
_MOST_ALIKE, _MOST_PROBLEMS = 5, 30


class HeadraceError(Exception):
    """An error whose text says where, what was found and what to do."""


class DataError(HeadraceError):
    """Data that cannot be read without a guess, or cannot be used.

    The message names the data file, the line where there is one, and the remedy. The caller
    adds the place in the site file.
    """


class MissingInputError(HeadraceError):
    """A turbine cannot be assessed without an input that the site lacks, so it is skipped."""


@dataclass(frozen=True)
class Problem:
    """One fault in a site file."""

    file: str
    line: int | None
    key: str
    message: str

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return ": ".join(part for part in (place, self.key, self.message) if part)


class SiteError(HeadraceError):
    """All the faults that were found in one site, in the order of their lines."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(sorted(dict.fromkeys(problems), key=lambda item: item.line or 0))
        super().__init__(self.problems)

    def __str__(self) -> str:
        """Repeated faults, and any beyond a limit, are counted and not listed."""
        seen: Counter[str] = Counter()
        shown: list[str] = []
        for problem in self.problems:
            kind = re.sub(r"\[\d+\]", "", problem.key)
            seen[kind] += 1
            if seen[kind] <= _MOST_ALIKE and len(shown) < _MOST_PROBLEMS:
                shown.append(str(problem))
        if more := len(self.problems) - len(shown):
            shown.append(f"{self.problems[0].file}: and {more:,} more; mend these first")
        return "\n".join(shown)


def quoted(value: object) -> str:
    """A user's value as a message shows it: in quotes, and short."""
    text = str(value)
    return f'"{text}"' if len(text) <= 80 else f'"{text[:77]}..."'


def suggest(word: object, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest choice, or else all of them."""
    options = list(known)
    nearest = difflib.get_close_matches(str(word).lower(), options, n=1)
    if nearest:
        return f'did you mean "{nearest[0]}"?'
    return f"use one of: {', '.join(options)}" if options else "remove it"


def choices(options: Iterable[Hashable]) -> str:
    """List the distinct options for a message, up to a limit."""
    names = [str(option) for option in dict.fromkeys(options)]
    more = len(names) - _MOST_CHOICES
    return ", ".join(names[:_MOST_CHOICES]) + (f" and {more:,} more" if more > 0 else "")
