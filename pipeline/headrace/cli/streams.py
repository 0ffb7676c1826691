"""Standard streams that cannot end a command, however a script or a scheduler left them."""

import io
import os
import sys
from typing import Any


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
