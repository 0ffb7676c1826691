"""Writes a site's outcome to its folder, with the state file that describes it."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from headrace.batch.fingerprint import checksum, digest
from headrace.batch.jobs import Assessed, Failed
from headrace.batch.store import history
from headrace.batch.store.folder import OutputFolder
from headrace.batch.store.naming import Owner
from headrace.batch.store.ownership import own_outputs
from headrace.batch.store.state import (
    HISTORY,
    OUTPUTS,
    STATE,
    SUMMARY,
    State,
    read_state,
    summary_bytes,
)


def store_assessment(
    out: OutputFolder, name: str, owner: Owner, made: Assessed, old: State | None
) -> State:
    """Store new outputs, and remove earlier ones that were not made again."""
    own = own_outputs(out.path / name, old, (*made.files, HISTORY, STATE))
    files = made.files | {HISTORY: history.extended(out.path / name, made.entry)}
    state = State(
        **vars(owner),
        outputs={file: digest(content) for file, content in files.items()},
        basis=made.basis,
        assessed=made.entry["time"],
        changes=made.entry["changes"],
        settings=made.settings,
        display=made.display,
    )
    out.replace_site(name, files | {STATE: state.encoded()}, own, OUTPUTS)
    return state


def store_failure(
    out: OutputFolder, name: str, owner: Owner, failed: Failed, old: State | None
) -> State:
    """Store a summary of the failure. The last good outputs stay beside it."""
    own = own_outputs(out.path / name, old, (SUMMARY, STATE))
    old = old or _rebuilt_state(out.path / name, own)
    summary = summary_bytes(failed.summary(Path(owner.site_file), old.assessed))
    outputs = {file: known for file, known in old.outputs.items() if file in own}
    state = replace(old, **vars(owner), basis=None, outputs=outputs | {SUMMARY: digest(summary)})
    out.replace_site(name, {SUMMARY: summary, STATE: state.encoded()}, own, ())
    return state


def follow_move(out: OutputFolder, name: str, owner: Owner, state: State | None) -> None:
    """Note where an unchanged site's file now is."""
    if state and Owner(state.site_file, state.from_out) != owner:
        files = {STATE: replace(state, **vars(owner)).encoded()}
        out.replace_site(name, files, own_outputs(out.path / name, state, files), ())


def follow_rename(out: OutputFolder, old_name: str, name: str, owner: Owner) -> None:
    """Carry a site's outputs and history to the folder of its new name. The user's files stay."""
    source = out.path / old_name
    old = read_state(source)
    carried = own_outputs(source, old)
    state = replace(old or _rebuilt_state(source, carried), **vars(owner), basis=None)
    files = {file: (source / file).read_bytes() for file in carried} | {STATE: state.encoded()}
    out.replace_site(name, files, own_outputs(out.path / name, None, files), OUTPUTS)
    with suppress(OSError):
        for file in sorted(carried, key=lambda file: file == STATE):
            (source / file).unlink()
        if not source.is_symlink():
            source.rmdir()


def _rebuilt_state(folder: Path, own: set[str]) -> State:
    previous = history.last_entry(folder)
    outputs = {file: checksum(folder / file) or "" for file in own - {STATE}}
    return State("", "", outputs, assessed=previous["time"] if previous else None)
