"""The keys that shape the report."""

import base64
import json
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, ValidationInfo

from headrace.site.fields.quantities import InputFile
from headrace.site.fields.strict import Strict, reading
from headrace.site.series.files import Labels

MAX_LOGO_BYTES = 400_000
TEMPLATE_SUFFIXES = (".html", ".css", ".svg")

_SIGNATURES = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg", b"GIF8": "gif"}


def _image_type(content: bytes) -> str | None:
    if content[:4] == b"RIFF" and content[8:12] == b"WEBP":
        return "webp"
    known = next((kind for start, kind in _SIGNATURES.items() if content.startswith(start)), None)
    return known or ("svg+xml" if b"<svg" in content and b"<html" not in content[:500] else None)


def _checked_logo(path: Path) -> Path:
    try:
        if (size := path.stat().st_size) > MAX_LOGO_BYTES:
            raise ValueError(
                f"{path} holds {size / 1000:,.0f} kB, and goes inside every report; give an image "
                f"of at most {MAX_LOGO_BYTES // 1000} kB"
            )
        content = path.read_bytes()
    except OSError as error:
        raise ValueError(f"{path} cannot be read: {error.strerror}") from error
    if _image_type(content) is None:
        raise ValueError(f"{path} is not an image; give a PNG, JPEG, SVG, GIF or WebP file")
    return path


def template_files(folder: Path) -> list[Path]:
    """The files in a user's folder that a page can be made from."""
    found = (*folder.glob("*"), *folder.glob("report/*"))
    return sorted(path for path in found if path.suffix in TEMPLATE_SUFFIXES and path.is_file())


def _checked_templates(path: Path, info: ValidationInfo) -> Path:
    context = reading(info)
    folder = (context.folder if context else Path()) / path.expanduser()
    if not folder.is_dir():
        raise ValueError(f"there is no folder {folder}; give its path from the site file's folder")
    if context:
        # They are inputs, so a scheduled run makes the report again when one changes.
        context.files.extend(template_files(folder))
    return folder


class ReportOptions(Strict):
    """How the report looks. None of it changes a result."""

    units: Literal["si", "us"] = "si"
    """The units for display: `si` or `us`."""
    paper: Literal["a4", "letter"] | None = None
    """The paper that it prints on: `a4` or `letter`. Default: the printer's own."""
    author: str | None = None
    """Who prepared the report."""
    client: str | None = None
    """Whom it was prepared for."""
    notes: Labels = ()
    """Paragraphs of your own for the closing chapter: a text, or a list of them."""
    logo: Annotated[InputFile, AfterValidator(_checked_logo)] | None = None
    """A PNG, JPEG, SVG, GIF or WebP image of at most 400 kB, for the head of the report."""
    templates: Annotated[Path, AfterValidator(_checked_templates)] | None = None
    """A folder whose templates take the place of the built-in ones of the same names."""


def report_attributes(options: ReportOptions) -> dict[str, str]:
    """The attributes that let the results be rendered alone. The logo travels as a data URL."""
    stored = options.model_dump(exclude={"logo", "templates"})
    stored["templates"] = str(options.templates.resolve()) if options.templates else None
    stored["logo"] = None
    if options.logo:
        content = options.logo.read_bytes()
        encoded = base64.b64encode(content).decode()
        stored["logo"] = f"data:image/{_image_type(content)};base64,{encoded}"
    return {"report": json.dumps(stored)}
