"""The Jinja environment: everything is escaped, and a user's folder overrides any template."""

import re
import traceback
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import jinja2
from jinja2.bccache import Bucket
from markupsafe import Markup, escape

from headrace.common.errors import HeadraceError
from headrace.common.text import capitalised, duration, listed
from headrace.output.display import file_name, hundredths, long_date, money, significant

# A user's template reaches the one that it overrides as "default/<its name>".
_DEFAULT = "default"


class TemplateError(HeadraceError):
    """A user's template that cannot be rendered."""


class _Compiled(jinja2.FileSystemBytecodeCache):
    """Keeps compiled templates in the user's temporary folder. They are a fifth of a small run."""

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


def _compiled() -> _Compiled | None:
    try:
        return _Compiled(pattern="headrace-%s.cache")
    except (OSError, RuntimeError):  # there is no temporary folder that is the user's alone
        return None


@lru_cache(maxsize=8)
def environment(folder: Path | None = None) -> jinja2.Environment:
    """The environment in which the files in `folder` take the place of the built-in ones."""
    built_in = jinja2.PackageLoader("headrace_templates", "")
    own = [jinja2.FileSystemLoader(folder, "utf-8-sig")] if folder else []
    made = jinja2.Environment(
        loader=jinja2.ChoiceLoader([*own, built_in, jinja2.PrefixLoader({_DEFAULT: built_in})]),
        bytecode_cache=_compiled(),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    wording = (capitalised, duration, file_name, hundredths, listed, long_date)
    made.filters |= {function.__name__: function for function in (significant, money, *wording)}
    made.filters |= {"css_string": _css_string, "subscripted": _subscripted}
    return made


def _subscripted(text: str) -> Markup:
    """Text in which a symbol such as N_B has its subscript lowered."""
    return Markup(re.sub(r"\b([A-Z])_([A-Z])\b", r"\1<sub>\2</sub>", str(escape(text))))


def _css_string(text: str) -> str:
    """Text for between the quotes of a CSS string, with no character that could end it."""
    return "".join(f"\\{ord(character):06x}" for character in text)


def render(name: str, context: Mapping[str, Any], folder: Path | None = None) -> str:
    """The template `name`, filled in. Raises TemplateError for a fault in one from `folder`."""
    if folder is None:
        return environment().get_template(name).render(context)
    if not folder.is_dir():
        raise TemplateError(f"there is no folder {folder}; give the folder of your templates")
    folder = folder.resolve()
    try:
        return environment(folder).get_template(name).render(context)
    except Exception as error:
        place = _place(error, folder)
        if place is None:
            raise
        raise TemplateError(
            f"{place}: {_fault(error)}; mend the template, or remove it to use the built-in one"
        ) from error


def _place(error: Exception, folder: Path) -> str | None:
    """The last line of a user's template on the way to the error."""
    if isinstance(error, UnicodeDecodeError):
        return str(next((path for path in folder.rglob("*") if _holds(path, error.object)), folder))
    frames = reversed(traceback.extract_tb(error.__traceback__))
    own = (frame for frame in frames if folder in Path(frame.filename).parents)
    return next((f"{frame.filename}:{frame.lineno}" for frame in own), None)


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.read_bytes().endswith(content)


def _fault(error: Exception) -> str:
    if isinstance(error, UnicodeDecodeError):
        return "it is not saved as UTF-8"
    if isinstance(error, jinja2.TemplateNotFound):
        return f'there is no template "{error.name}"'
    if isinstance(error, RecursionError):
        return f'it includes itself (the built-in one is "{_DEFAULT}/" and then its name)'
    if isinstance(error, jinja2.TemplateError):
        return str(error.message).rstrip(".")
    return f"{type(error).__name__}: {error}"
