"""The design of a family's rows. A row's record is made on any worker, and only the caller writes to the folder."""

import json
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from camwright.family.results import FamilyResult, RowOutcome, indexed
from camwright.family.table import Family, FamilyRow
from camwright.messages import Aside
from camwright.pipeline import run_pipeline
from camwright.record.disk import full_disk
from camwright.record.export import Slot, unchanged_result, write_record
from camwright.record.identity import require_source, source_hash
from camwright.record.manifest import Authorship
from camwright.record.revisions import revisions_in
from camwright.record.store import building, locked
from camwright.results import Result
from camwright.spec import Source

__all__ = ["Built", "RowJob", "build", "design_family"]

# A record's files by their paths, or what stood in its way.
Built = Mapping[str, bytes] | RowOutcome


@dataclass(frozen=True)
class RowJob:
    """`wanted_source` is the `source_hash` of the Camwright that asks."""

    source: Source
    slot: Slot
    wanted_source: str

    @property
    def name(self) -> str:
        return self.source.spec.name


def build(job: RowJob) -> Built:
    require_source(job.wanted_source)
    with tempfile.TemporaryDirectory(prefix="camwright-") as name:
        try:
            run_pipeline(job.source, lambda design: write_record(design, job.slot, Path(name)))
        except Exception as error:  # whatever it is, it stops no other row
            if full_disk(error):
                raise
            return RowOutcome.failed(job.name, error)
        files = (path for path in Path(name).rglob("*") if path.is_file())
        return {path.relative_to(name).as_posix(): path.read_bytes() for path in files}


def _in_turn(jobs: Sequence[RowJob]) -> Iterator[tuple[RowJob, Built]]:
    return ((job, build(job)) for job in jobs)


def _job(row: FamilyRow, folder: Path, authorship: Authorship) -> RowJob:
    """A row's own reason goes before the run's. One that an earlier version has was left in the table, and is stale."""
    source, earlier = (
        row.source,
        (each.reason.rpartition(" | ")[0] or each.reason for each in revisions_in(folder)),
    )
    stale = bool(row.reason) and row.reason in earlier
    if stale:
        said = (
            f"The reason in {authorship.table} was already used for an earlier version, so it was not "
            "recorded again."
        )
        source = replace(source, remarks=(*source.remarks, Aside(said) if authorship.reason else said))
    reason = " | ".join(filter(None, (row.reason * (not stale), authorship.reason)))
    return RowJob(source, Slot.of(folder, source, replace(authorship, reason=reason)), source_hash())


def _kept(row: FamilyRow, job: RowJob, built: Built, out: Path) -> RowOutcome | None:
    """Return None if another run has written a record of this design meanwhile."""
    if isinstance(built, RowOutcome):
        return built
    with locked(out, row.name):
        if not job.slot.is_free:
            return None
        with building(job.slot.record) as staging:
            for name, content in built.items():
                (staging / name).parent.mkdir(parents=True, exist_ok=True)
                (staging / name).write_bytes(content)
    return RowOutcome.of(row, Result(json.loads(built["summary.json"])))


def design_family(
    family: Family,
    out: Path,
    force: bool,
    authorship: Authorship,
    building_all: Callable[[Sequence[RowJob]], Iterable[tuple[RowJob, Built]]] = _in_turn,
    tell: Callable[[RowOutcome], object] = str,
) -> FamilyResult:
    """The records themselves tell which rows are done, so a run that was killed just goes on when it is repeated."""
    rows, done = {row.name: row for row in family.rows}, dict[str, RowOutcome]()
    while len(done) < len(rows):
        jobs = []
        for row in (row for row in family.rows if row.name not in done):
            with locked(out, row.name) as folder:
                if not force and (same := unchanged_result(folder, row.source)):
                    tell(done.setdefault(row.name, RowOutcome.of(row, same)))
                    continue
                jobs.append(_job(row, folder, replace(authorship, table=family.table.name)))
        for job, built in building_all(jobs) if jobs else ():
            if outcome := _kept(rows[job.name], job, built, out):
                tell(done.setdefault(job.name, outcome))
    return indexed(family, [done[name] for name in rows], out)
