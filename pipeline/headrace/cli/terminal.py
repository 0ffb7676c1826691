"""Printing in which users' text stays text, and errors that end a command without a traceback."""

import io
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from headrace.common.environment import DISABLE_VARIABLE, switched_off
from headrace.common.errors import HeadraceError

Debug = Annotated[bool, typer.Option("--debug", help="Show tracebacks.")]


def _switch_off(names: list[str] | None) -> list[str] | None:
    # The environment carries the choice to worker processes too.
    if names:
        os.environ[DISABLE_VARIABLE] = ",".join(sorted({*switched_off(), *names}))
    return names


DisablePlugin = Annotated[
    list[str] | None,
    typer.Option(
        "--disable-plugin",
        metavar="NAME",
        callback=_switch_off,
        help="Switch off a plugin, by its name or its package's. May be repeated.",
    ),
]

# Control characters could move the cursor or retitle the window, and bidirectional overrides
# could reorder the figures on a line.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def safe(text: object) -> str:
    """One line of text, with its control characters spelled out."""
    # A figure's no-break space would defeat a search of a log, and a narrow encoding lacks it.
    line = str(text).replace("\N{NO-BREAK SPACE}", " ")
    return _UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode(), line)


def say(text: object = "", *, error: bool = False) -> None:
    """Print one line, to standard error if `error`."""
    typer.echo(safe(text), err=error)


def explain(text: str) -> None:
    """Print sentences: on one line for a log, and broken between words on a terminal."""
    if not sys.stdout.isatty():
        say(text)
        return
    import shutil
    import textwrap

    width = shutil.get_terminal_size().columns
    for line in textwrap.wrap(safe(text), width, subsequent_indent="    ", break_long_words=False):
        say(line)


def count_of_notes(count: int) -> str:
    """The line that stands for notes that are not printed."""
    return f"{count:,} {'note' if count == 1 else 'notes'}: see --verbose"


def print_table(
    headings: Sequence[str], rows: Sequence[Sequence[object]], *, numeric: Sequence[int] = ()
) -> None:
    """Print a table. The columns at the positions in `numeric` are set to the right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console()
    if not console.is_terminal:
        console.width = 160

    def text(cell: object) -> Text:
        # What the encoding lacks is spelled out first, so that the columns stay in line.
        plain = safe(cell) if console.encoding.startswith("utf") else safe(cell).replace("–", "-")
        return Text(plain.encode(console.encoding, "backslashreplace").decode(console.encoding))

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(headings):
        if index in numeric:
            # Where room is short, a heading breaks between its words, and a figure not at all.
            pieces = [*heading.split(), *(str(text(row[index])) for row in rows)]
            width = max(map(len, pieces)) if console.is_terminal else None
            table.add_column(text(heading), justify="right", width=width)
        else:
            table.add_column(text(heading), overflow="fold")
    for row in rows:
        table.add_row(*map(text, row))
    console.print(table)


@contextmanager
def plain_errors(debug: bool) -> Iterator[None]:
    """End the command with status 1 and a message, or with the traceback under --debug."""
    try:
        yield
    except (typer.Exit, typer.Abort, typer.BadParameter):
        raise
    except Exception as error:
        if debug:
            raise
        expected = isinstance(error, HeadraceError | OSError)
        text = str(error) if expected else f"{error!r}; run again with --debug to see where"
        for line in text.splitlines():
            say(line, error=True)
        raise typer.Exit(1) from None


class _Pipe(io.FileIO):
    """Once its reader has gone, as `head` does, what is written is dropped."""

    def write(self, content: Any) -> int:
        try:
            return super().write(content)
        except BrokenPipeError:
            return len(content)


def steady_streams() -> None:
    """Let no closed stream, closed pipe or narrow encoding change what a command does."""
    # Otherwise the next file to be opened, such as the lock, would take a closed stream's number.
    while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(spare, True)
    os.close(spare)
    for number, name in ((1, "stdout"), (2, "stderr")):
        stream = getattr(sys, name)
        if stream is None or not stream.isatty():
            pipe = io.BufferedWriter(_Pipe(number, "w", closefd=False))
            stream = io.TextIOWrapper(pipe, stream.encoding if stream else "utf-8")
            setattr(sys, name, stream)
        stream.reconfigure(errors="backslashreplace", line_buffering=True)
