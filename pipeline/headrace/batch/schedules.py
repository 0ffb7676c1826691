"""A run, written out for cron, systemd, Task Scheduler or GitHub. Each quotes in its own way."""

import os
import re
import shlex
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.sax.saxutils import escape

import jinja2

from headrace.common.errors import HeadraceError, quoted

_DAY_NAMES = ("Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday")
DAYS = tuple(name[:3].lower() for name in _DAY_NAMES)

# Cron cuts a longer command short, or refuses it.
_LONGEST_CRON_COMMAND = 990
_PLAIN = re.compile(r"[\w@+=:,./-]+", re.ASCII)
_UNWRITABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


class ScheduleError(HeadraceError):
    """A run that the chosen scheduler cannot be told about: wrong usage."""


@dataclass(frozen=True)
class Schedule:
    """When to run, and with what. Each Path among the `arguments` is respelled to suit."""

    arguments: Sequence[str | Path]
    out: Path
    hour: int
    minute: int
    day: str | None = None


def cron_line(plan: Schedule) -> str:
    """One line for a user's crontab."""
    settings = [f"{name}={_cron_word(value)}" for name, value in _variables().items()]
    command = " ".join([*settings, *map(_cron_word, [*_local_command(plan), "--quiet"])])
    if len(command.encode()) > _LONGEST_CRON_COMMAND:
        raise ScheduleError(
            f"the command is longer than the {_LONGEST_CRON_COMMAND} characters that cron takes; "
            "name the sites' folder in place of each file, or use --format systemd"
        )
    return _render("cron", plan, command=command)


def systemd_units(plan: Schedule) -> str:
    """A service and its timer, each under a comment that names its file."""
    words = _local_command(plan)
    if re.search(r"""["'\\$*?\[]""", words[0]):
        # systemd refuses these in a program's path, but not in an argument.
        words = ["/bin/sh", "-c", 'exec "$0" "$@"', *words]
    command = " ".join(_systemd_word(word).replace("$", "$$") for word in words)
    variables = [_systemd_word(f"{name}={value}") for name, value in _variables().items()]
    day = plan.day and plan.day.title()
    return _render("systemd", plan, command=command, variables=variables, day=day)


def windows_task(plan: Schedule) -> str:
    """A task for `schtasks /Create /XML`. It is ASCII, so a shell may save it in any encoding."""
    program, *words = map(_writable, [*_local_command(plan), "--quiet"])
    command, arguments = f'"{program}"', subprocess.list2cmdline(words)
    if found := re.search("%[^%]*%", command) or re.search("%[^%]*%", arguments):
        raise ScheduleError(
            f"Task Scheduler would take {quoted(found[0])} for a variable; rename that path"
        )
    day = plan.day and _DAY_NAMES[DAYS.index(plan.day)]
    text = _render("windows", plan, command=escape(command), arguments=escape(arguments), day=day)
    return text.encode("ascii", "xmlcharrefreplace").decode()


def github_workflow(plan: Schedule, requirements: Sequence[str]) -> str:
    """A workflow for the repository that holds the working folder."""
    here = Path.cwd()
    root = next((folder for folder in (here, *here.parents) if (folder / ".git").exists()), here)
    words = ["headrace", "run", *plan.arguments, "--out", plan.out]
    command = [_within(root, word) if isinstance(word, Path) else word for word in words]
    out = _within(root, plan.out)
    if out == ".":
        raise ScheduleError("a workflow keeps its outputs in a folder of their own; give --out")
    # The actions read a path as a pattern, after GitHub has filled in its expressions.
    pattern = re.sub(r"[*?\[]| $", r"[\g<0>]", out.replace("\\", "\\\\"))
    return _render(
        "github",
        plan,
        command=_workflow_command(command),
        install=_workflow_command(["pip", "install", *(requirements or _requirements(root))]),
        out=pattern.replace("${{", "${{ '${{' }}"),
        key="headrace-${{ github.run_id }}-${{ github.run_attempt }}",
        python=f"{sys.version_info.major}.{sys.version_info.minor}",
    )


def _local_command(plan: Schedule) -> list[str]:
    """With absolute paths, since a scheduler has its own PATH and working folder."""
    script = Path(sys.executable).with_name("headrace")
    program = [script] if script.is_file() else [sys.executable, "-P", "-m", "headrace"]
    words = [*program, "run", *plan.arguments, "--out", plan.out]
    return [str(word.absolute()) if isinstance(word, Path) else str(word) for word in words]


def _variables() -> dict[str, str]:
    """What the scheduled run should share with this shell. The USGS key is never printed."""
    cache = os.environ.get("HEADRACE_CACHE")
    return {"HEADRACE_CACHE": str(Path(cache).expanduser().absolute())} if cache else {}


def _within(root: Path, path: Path) -> str:
    if not path.resolve().is_relative_to(root):
        raise ScheduleError(
            f"{path} is outside {root}, which is all that a workflow checks out; run this from "
            "the repository that holds the sites"
        )
    text = path.resolve().relative_to(root).as_posix()
    return text if re.match(r"[\w.]", text) else f"./{text}"


def _requirements(root: Path) -> list[str]:
    is_project = (root / "pyproject.toml").is_file() and not (root / "requirements.txt").is_file()
    return ["."] if is_project else ["-r", "requirements.txt"]


def _writable(word: str) -> str:
    if _UNWRITABLE.search(word):
        raise ScheduleError(
            f"{quoted(word)} holds a line break or another character that a schedule cannot; "
            "rename it"
        )
    return word


def _cron_word(word: str) -> str:
    # Cron ends the command at a bare %. Its versions differ on a backslash before a % or another
    # backslash, so each % stands outside the quotes, and each backslash last inside them.
    parts = (part for part in re.split(r"(%)|(?<=\\)", _writable(word)) if part)
    return "".join(r"\%" if part == "%" else shlex.quote(part) for part in parts) or "''"


def _systemd_word(word: str) -> str:
    if _PLAIN.fullmatch(_writable(word)):
        return word
    return '"' + re.sub(r'["\\]', r"\\\g<0>", word).replace("%", "%%") + '"'


def _workflow_command(words: Sequence[str]) -> str:
    # GitHub would fill in an expression even inside the shell's quotes.
    return shlex.join(map(_writable, words)).replace("${{", "$''{{")


def _render(name: str, plan: Schedule, **context: object) -> str:
    # These are not HTML: each value comes quoted for its own place.
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("headrace_templates", "schedule"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    weekday = DAYS.index(plan.day) if plan.day else "*"
    template = environment.get_template(f"{name}.j2")
    return template.render(context, hour=plan.hour, minute=plan.minute, weekday=weekday)
