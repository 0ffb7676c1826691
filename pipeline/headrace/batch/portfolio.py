"""A run over many sites: skips those that are up to date, assesses the rest, and stores them."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Protocol

from headrace.batch.fingerprint import is_up_to_date, report_options
from headrace.batch.jobs import Assessed, Failed, Job, Options, Product, Unchanged
from headrace.batch.overview import Overview, read_listing
from headrace.batch.pool import run_locally, useful_workers
from headrace.batch.store import history, naming, updates
from headrace.batch.store.folder import OutputFolder, write_fault
from headrace.batch.store.ownership import InTheWayError
from headrace.batch.store.state import State, read_state
from headrace.common.errors import HeadraceError
from headrace.output.portfolio.listing import Listing

# A site's outcome until it has been processed.
UNREACHED = Failed(["The run stopped before this site was assessed."])
_STORING = 4


@dataclass(frozen=True)
class SiteOutcome:
    """What a run did with a site. `unstored` is a failure that its folder does not show."""

    site_file: Path
    folder: str
    action: Literal["assessed", "unchanged", "failed"]
    unstored: Failed | None = None


class Observer(Protocol):
    """Receives progress, on the run's own thread."""

    def finished(self, listing: Listing) -> None:
        """A site is done, and its outputs are in place."""

    def tick(self) -> None:
        """Time has passed."""


@dataclass
class Portfolio:
    """One run. `errors` are those of the run as a whole.

    `meanwhile` is called once, while this process waits for the first workers.
    """

    out: OutputFolder
    options: Options
    observer: Observer
    meanwhile: Callable[[], object]
    outcomes: dict[Path, SiteOutcome] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)
    overview: Overview = field(init=False)
    _owners: dict[Path, naming.Owner] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.overview = Overview(self.out, self.options)

    def run(self, sites: Sequence[Path]) -> None:
        """Bring each site's outputs up to date, and then the index and the CSV file."""
        root = self.out.path.resolve()
        owners, self._owners = naming.read_owners(root), naming.identities(sites, root)
        folders = naming.assign_folders(self._owners, owners, root)
        self.outcomes = {
            site: SiteOutcome(site, folders[site], "failed", UNREACHED) for site in sites
        }
        others = self._other_sites(owners, root)
        self._follow_renames([site for site in sites if folders[site] not in owners], others)
        try:
            self._assess(self._pending(folders))
        except HeadraceError as error:
            self.errors.append(str(error))
        self._write_overview(others)

    def listing(self, outcome: SiteOutcome, state: State | None = None) -> Listing:
        folder, units, site = self.out.path / outcome.folder, self.options.units, outcome.site_file
        return read_listing(folder, site, outcome.action, units, outcome.unstored, state)

    def _other_sites(
        self, owners: dict[str, naming.Owner], root: Path
    ) -> dict[str, tuple[Path, str]]:
        """By folder, each site file that this run does not name: "earlier", or else "gone"."""
        named = {outcome.folder for outcome in self.outcomes.values()}
        seen = {owner.site_file for owner in self._owners.values()}
        others = {}
        for name, owner in owners.items():
            found = name not in named and owner.found(root)
            site_file = found or owner.site_file
            if name not in named and site_file not in seen:
                others[name] = Path(site_file), "earlier" if found else "gone"
            seen.add(site_file)
        return others

    def _follow_renames(self, new: list[Path], others: dict[str, tuple[Path, str]]) -> None:
        gone = [self.out.path / name for name, (_, action) in others.items() if action == "gone"]
        for site, old in naming.renamed_sites(new, gone).items():
            name = self.outcomes[site].folder
            try:
                updates.follow_rename(self.out, old.name, name, self._owners[site])
            except (InTheWayError, OSError) as error:
                # The site waits, or it would begin a second history.
                failed = Failed(self._unstored(name, error))
                self._note(SiteOutcome(site, name, "failed", failed), None)
            else:
                del others[old.name]

    def _write_overview(self, others: dict[str, tuple[Path, str]]) -> None:
        for outcome in self.outcomes.values():
            if outcome.unstored is UNREACHED:
                self.overview.add(self.listing(outcome))
        for name, (site_file, action) in others.items():
            folder = self.out.path / name
            self.overview.add(read_listing(folder, site_file, action, self.options.units))
        folders = [outcome.folder for outcome in self.outcomes.values()]
        folders += [name for name, (_, action) in others.items() if action == "earlier"]
        self.errors += self.overview.write(folders)

    def _pending(self, folders: dict[Path, str]) -> dict[Path, bool]:
        """The sites that need a worker, and whether it need only check their live data."""
        flags, pending = report_options(self.options), {}
        for site, name in folders.items():
            if self.outcomes[site].unstored is not UNREACHED:
                continue
            folder = self.out.path / name
            state = None if self.options.force else read_state(folder)
            whole = state and state.outputs.keys() >= set(self.options.outputs)
            if not (whole and state and state.basis and is_up_to_date(state, site, folder, flags)):
                pending[site] = False
            elif state.basis.services or state.basis.notices:
                pending[site] = True
            else:
                self._note(*self._store(site, Unchanged(), state))
        return pending

    def _assess(self, pending: dict[Path, bool]) -> None:
        if not pending:
            return
        jobs = self._jobs(pending)
        if self.options.scheduler:
            from headrace.batch.cluster import run_on_cluster

            events = run_on_cluster(jobs, self.options)
        else:
            count = min(self.options.jobs or useful_workers(), len(pending))
            events = run_locally(jobs, len(pending), count)
        # Workers would wait for the disk if their sites were stored one after another.
        storing: deque[Future[tuple[SiteOutcome, State | None]]] = deque()
        with closing(events), ThreadPoolExecutor(_STORING) as threads:
            try:
                for number, event in enumerate(events):
                    if number == 0:
                        self.meanwhile()
                    if event:
                        job, product = event
                        state = read_state(self.out.path / job.folder)
                        storing.append(threads.submit(self._store, job.site_file, product, state))
                    while storing and (storing[0].done() or len(storing) > _STORING):
                        self._note(*storing.popleft().result())
                    self.observer.tick()
            finally:
                for future in storing:
                    self._note(*future.result())

    def _jobs(self, pending: dict[Path, bool]) -> Iterator[Job]:
        for site, only_look in pending.items():
            name = self.outcomes[site].folder
            state = read_state(self.out.path / name)
            previous = history.last_entry(self.out.path / name)
            in_step = state and previous and state.assessed == previous["time"]
            settings = state.settings if state and in_step else {}
            unless = state.basis if state and only_look else None
            yield Job(site, name, self.options, previous, settings, unless)

    def _store(
        self, site: Path, product: Product, state: State | None
    ) -> tuple[SiteOutcome, State | None]:
        name, owner = self.outcomes[site].folder, self._owners[site]
        try:
            if isinstance(product, Assessed):
                state = updates.store_assessment(self.out, name, owner, product, state)
                outcome = SiteOutcome(site, name, "assessed")
            elif isinstance(product, Failed):
                state = updates.store_failure(self.out, name, owner, product, state)
                outcome = SiteOutcome(site, name, "failed")
            else:
                updates.follow_move(self.out, name, owner, state)
                outcome = SiteOutcome(site, name, "unchanged")
        except (InTheWayError, OSError) as error:
            earlier = product.messages if isinstance(product, Failed) else []
            failed = Failed(earlier + self._unstored(name, error))
            outcome = SiteOutcome(site, name, "failed", failed)
        return outcome, state

    def _unstored(self, name: str, error: InTheWayError | OSError) -> list[str]:
        if isinstance(error, InTheWayError):
            return str(error).splitlines()
        return [f"{self.out.path / name} cannot be written: {write_fault(error)}"]

    def _note(self, outcome: SiteOutcome, state: State | None) -> None:
        self.outcomes[outcome.site_file] = outcome
        listing = self.listing(outcome, state)
        self.overview.add(listing)
        self.observer.finished(listing)
