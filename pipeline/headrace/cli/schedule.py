"""`headrace schedule`."""

import os
import re
import sys
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from headrace.cli import run
from headrace.cli.terminal import Debug, DisablePlugin, plain_errors, say
from headrace.common.environment import DISABLE_VARIABLE


class Format(StrEnum):
    """What to write the schedule for."""

    cron = "cron"
    systemd = "systemd"
    windows = "windows"
    github = "github"


_USUAL = Format.windows if sys.platform == "win32" else Format.cron


def _clock_time(text: str) -> str:
    if not re.fullmatch(r"([01]?[0-9]|2[0-3]):[0-5][0-9]", text):
        raise typer.BadParameter("give a time on the 24-hour clock, such as 02:30")
    return text


def _weekday(text: str | None) -> str | None:
    names = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
    if text is not None and not any(text.lower() in (name, name[:3]) for name in names):
        raise typer.BadParameter("give a day of the week, such as mon")
    return text and text[:3].lower()


At = Annotated[
    str,
    typer.Option(
        metavar="HH:MM", callback=_clock_time, help="The time: local, but UTC for a workflow."
    ),
]
Weekly = Annotated[
    str | None,
    typer.Option(metavar="DAY", callback=_weekday, help="Run on this day alone. Default: daily."),
]
Install = Annotated[
    list[str] | None,
    typer.Option(
        metavar="REQUIREMENT",
        help="What a workflow gives to pip; may be repeated. Default: the repository's "
        "requirements.txt, or else its pyproject.toml.",
    ),
]


def schedule(
    paths: run.Paths,
    form: Annotated[Format, typer.Option("--format", help="What to print.")] = _USUAL,
    at: At = "02:30",
    weekly: Weekly = None,
    install: Install = None,
    out: run.Out = Path("out"),
    no_report: run.NoReport = False,
    xlsx: run.Xlsx = False,
    jobs: run.Jobs = None,
    scheduler: run.Scheduler = None,
    offline: run.Offline = False,
    timeout: run.Timeout = run.DEFAULT_TIMEOUT,
    units: run.UnitsOption = None,
    templates: run.Templates = None,
    disable_plugin: DisablePlugin = None,
    debug: Debug = False,
) -> None:
    """Print a schedule for cron, systemd, Windows Task Scheduler or GitHub Actions.

    Nothing is installed. The options from --out on are handed to the scheduled `headrace run`.
    """
    from headrace.batch import schedules

    if install and form is not Format.github:
        raise typer.BadParameter("it is for --format github alone", param_hint="--install")
    values = {
        "--jobs": jobs and str(jobs),
        "--scheduler": scheduler,
        "--timeout": None if timeout == run.DEFAULT_TIMEOUT else f"{timeout:g}",
        "--units": units and units.value,
        "--templates": templates,
        "--disable-plugin": os.environ.get(DISABLE_VARIABLE),
    }
    arguments: list[str | Path] = [*paths]
    arguments += [word for flag, value in values.items() if value for word in (flag, value)]
    arguments += ["--no-report"] * no_report + ["--xlsx"] * xlsx + ["--offline"] * offline
    hour, minute = map(int, at.split(":"))
    plan = schedules.Schedule(arguments, out, hour, minute, weekly)
    writers: dict[Format, Callable[[schedules.Schedule], str]] = {
        Format.cron: schedules.cron_line,
        Format.systemd: schedules.systemd_units,
        Format.windows: schedules.windows_task,
        Format.github: lambda plan: schedules.github_workflow(plan, install or ()),
    }
    with plain_errors(debug):
        run.sites_of(paths)
        try:
            text = writers[form](plan)
        except schedules.ScheduleError as error:
            say(error, error=True)
            raise typer.Exit(2) from None
    typer.echo(text)
    if form is Format.windows and os.environ.get("HEADRACE_CACHE"):
        say("A task has only your account's variables; set HEADRACE_CACHE with setx.", error=True)
    if form is Format.github and "pip install -r requirements.txt" in text:
        say(
            "The workflow installs requirements.txt; list Headrace and its plugins there.",
            error=True,
        )
