"""Writes the papers' part of validation.md, and its figures: `python docs/validation`."""

import sys
from pathlib import Path

from comparisons import papers
from figures import draw_all

FOLDER = Path(__file__).parent
PAGE = FOLDER.parent / "validation.md"
START = "<!-- Start of what `python docs/validation` writes. -->\n"
END = "<!-- End of what `python docs/validation` writes. -->\n"


def main() -> str | None:
    """Do the work, and return what went wrong, if anything."""
    old = PAGE.read_text(encoding="utf-8")
    before, _, rest = old.partition(START)
    _, found, after = rest.partition(END)
    if not found:
        return f"{PAGE} lacks its markers; put back these two lines:\n{START}{END}"
    new = f"{before}{START}\n{papers()}\n\n{END}{after}"
    draw_all(FOLDER)
    PAGE.write_text(new, encoding="utf-8")
    return None


sys.exit(main())
