"""A run over many sites: skip what stands, have the rest assessed, and store what comes back."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, Protocol

from headrace.batch import history
from headrace.batch.fingerprint import digest, report_options, stands
from headrace.batch.folder import OutputFolder
from headrace.batch.jobs import Assessed, Failed, Job, Options, Product, Unchanged
from headrace.batch.naming import Owner, assign_folders, identities, read_owners
from headrace.batch.overview import Overview, read_listing
from headrace.batch.pool import run_locally, useful_workers
from headrace.batch.state import (
    HISTORY,
    OUTPUTS,
    REPORT,
    RESULTS,
    STATE,
    SUMMARY,
    State,
    read_state,
    summary_bytes,
)
from headrace.errors import HeadraceError
from headrace.output.portfolio.listing import Listing

# Until a site is done, this is what there is to say of it.
UNREACHED = Failed(["The run stopped before this site was assessed."])


@dataclass(frozen=True)
class Outcome:
    """What a run did with a site. `unstored` is a failure that its folder does not show."""

    site_file: Path
    folder: str
    action: Literal["assessed", "unchanged", "failed"]
    unstored: Failed | None = None


class Observer(Protocol):
    """Follows a run. It is called on the run's own thread."""

    def finished(self, listing: Listing) -> None:
        """A site is done, and its outputs are in place."""

    def tick(self) -> None:
        """Time has passed."""


@dataclass
class Portfolio:
    """One run. `errors` are faults of the run as a whole.

    `meanwhile` is called once, when the first workers have their jobs and this process would only
    wait.
    """

    out: OutputFolder
    options: Options
    observer: Observer
    meanwhile: Callable[[], object]
    outcomes: dict[Path, Outcome] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)
    overview: Overview = field(init=False)
    _owners: dict[Path, Owner] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.overview = Overview(self.options)

    def run(self, sites: Sequence[Path]) -> None:
        """Bring each site's outputs up to date, and then the index and the CSV file."""
        root = self.out.path.resolve()
        owners, self._owners = read_owners(root), identities(sites, root)
        folders = assign_folders(self._owners, owners, root)
        named = set(folders.values())
        others = {name: owner.found(root) for name, owner in owners.items() if name not in named}
        self.outcomes = {site: Outcome(site, folders[site], "failed", UNREACHED) for site in sites}
        try:
            self._assess(self._pending(folders))
        except HeadraceError as error:
            self.errors.append(str(error))
        self._write_overview(others)

    def listing(self, outcome: Outcome, state: State | None = None) -> Listing:
        """A site of this run."""
        folder = self.out.path / outcome.folder
        return read_listing(folder, outcome.site_file, outcome.action, outcome.unstored, state)

    def _write_overview(self, others: dict[str, str | None]) -> None:
        """`others` has the site files of earlier runs, by folder; None for one that is gone."""
        for outcome in self.outcomes.values():
            if outcome.unstored is UNREACHED:
                self.overview.add(self.listing(outcome))
        earlier = {name: site_file for name, site_file in others.items() if site_file}
        for name, site_file in earlier.items():
            self.overview.add(read_listing(self.out.path / name, Path(site_file), "earlier"))
        folders = [*(outcome.folder for outcome in self.outcomes.values()), *earlier]
        try:
            self.overview.write(self.out, folders, [name for name in others if name not in earlier])
        except HeadraceError as error:
            self.errors.append(str(error))

    def _pending(self, folders: dict[Path, str]) -> dict[Path, bool]:
        """The sites that need a worker, and whether each needs it only to look for a change."""
        shaping, pending = report_options(self.options), {}
        for site, name in folders.items():
            folder = self.out.path / name
            state = None if self.options.force else read_state(folder)
            if not (state and state.basis and stands(state, site, folder, shaping)):
                pending[site] = False
            elif state.basis.services or state.basis.notices:
                pending[site] = True
            else:
                self._finish(site, Unchanged(), state)
        return pending

    def _assess(self, pending: dict[Path, bool]) -> None:
        if not pending:
            return
        jobs = self._jobs(pending)
        if self.options.scheduler:
            from headrace.batch.cluster import run_on_cluster

            events = run_on_cluster(jobs, self.options)
        else:
            events = run_locally(jobs, min(self.options.jobs or useful_workers(), len(pending)))
        with closing(events):
            for number, event in enumerate(events):
                if number == 0:
                    self.meanwhile()
                if event:
                    job, product = event
                    self._finish(job.site_file, product, read_state(self.out.path / job.folder))
                self.observer.tick()

    def _jobs(self, pending: dict[Path, bool]) -> Iterator[Job]:
        for site, only_look in pending.items():
            name = self.outcomes[site].folder
            state = read_state(self.out.path / name)
            previous = history.last_entry(self.out.path / name)
            in_step = state and previous and state.assessed == previous["time"]
            settings = state.settings if state and in_step else {}
            unless = state.basis if state and only_look else None
            yield Job(site, name, self.options, previous, settings, unless)

    def _finish(self, site: Path, product: Product, state: State | None) -> None:
        name, owner = self.outcomes[site].folder, self._owners[site]
        try:
            if isinstance(product, Assessed):
                state = self._store(name, owner, product, state)
                outcome = Outcome(site, name, "assessed")
            elif isinstance(product, Failed):
                state = self._store_failure(name, owner, product, state)
                outcome = Outcome(site, name, "failed")
            else:
                self._follow_move(name, owner, state)
                outcome = Outcome(site, name, "unchanged")
        except OSError as error:
            message = (
                f"{self.out.path / name}: cannot be written ({error.strerror or error}), and is "
                "left as it was; make room or check its permissions, and run again"
            )
            earlier = product.messages if isinstance(product, Failed) else []
            outcome = Outcome(site, name, "failed", Failed([*earlier, message]))
        self.outcomes[site] = outcome
        listing = self.listing(outcome, state)
        self.overview.add(listing)
        self.observer.finished(listing)

    def _store(self, name: str, owner: Owner, made: Assessed, old: State | None) -> State:
        folder = self.out.path / name
        files = made.files | {HISTORY: history.extended(folder, made.entry)}
        state = State(
            **vars(owner),
            outputs={file: digest(content) for file, content in files.items()},
            basis=made.basis,
            assessed=made.entry["time"],
            changes=made.entry["changes"],
            settings=made.settings,
            display=made.display,
        )
        # A report that an earlier run made would now disagree, but one of the user's own stays.
        ours = REPORT in old.outputs if old else (folder / SUMMARY).exists()
        keep = () if ours or REPORT in files else (REPORT,)
        self.out.replace_site(name, files | {STATE: state.encoded()}, keep)
        return state

    def _store_failure(self, name: str, owner: Owner, failed: Failed, old: State | None) -> State:
        if old is None:
            previous = history.last_entry(self.out.path / name)
            made = {REPORT: ""} if previous else {}
            old = State("", "", made, assessed=previous["time"] if previous else None)
        summary = summary_bytes(failed.summary(Path(owner.site_file), old.assessed))
        outputs = old.outputs | {SUMMARY: digest(summary)}
        state = replace(old, **vars(owner), basis=None, outputs=outputs)
        files = {SUMMARY: summary, STATE: state.encoded()}
        self.out.replace_site(name, files, (REPORT, RESULTS, HISTORY))
        return state

    def _follow_move(self, name: str, owner: Owner, state: State | None) -> None:
        if state and Owner(state.site_file, state.from_out) != owner:
            moved = replace(state, **vars(owner))
            self.out.replace_site(name, {STATE: moved.encoded()}, OUTPUTS)
