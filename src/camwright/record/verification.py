"""The test that nothing in a record has changed since it was written, and that it follows the record before it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from camwright.errors import DamagedRecordError, SpecError
from camwright.record.finding import find_records
from camwright.record.manifest import NAME, Manifest, entries, manifest_hash, read_json
from camwright.record.store import records_in, version_of

__all__ = ["Verification", "file_problems", "verify", "verify_all"]


@dataclass(frozen=True)
class Verification:
    """`notes` say what could not be checked."""

    record: Path
    problems: tuple[str, ...]
    notes: tuple[str, ...] = ()
    count: int = 1

    @property
    def passed(self) -> bool:
        return not self.problems


@dataclass(frozen=True)
class _Chain:
    """The records of one folder, by their numbers."""

    records: dict[int, Path]

    @classmethod
    def of(cls, folder: Path) -> "_Chain":
        return cls({version_of(record) or 0: record for record in records_in(folder)})

    @cached_property
    def first(self) -> int:
        return min(self.records)

    def breaks(self, number: int) -> Iterator[str]:
        """Finds the faults in the link between a record and the one before it, which must both be there."""
        with suppress(DamagedRecordError):  # a manifest that cannot be read breaks the link of its successor
            follows = read_json(self.records[number] / NAME).get("previous")
            if follows != manifest_hash(self.records[number - 1]):
                yield f"broken chain: v{number - 1:04d} is not the record that v{number:04d} follows"


def file_problems(record: Path, manifest: Manifest) -> list[str]:
    problems = [] if manifest.sealed else [f"changed: {NAME}"]
    found = dict(entries(record))
    for name in sorted(manifest.files.keys() | found.keys()):
        if (entry := found.get(name)) is None:
            problems.append(f"missing: {name}")
        elif entry.oddity or entry.hash != manifest.files.get(name):
            what = f" ({entry.oddity})" if entry.oddity else ""
            problems.append(f"{'changed' if name in (NAME, *manifest.files) else 'added'}: {name}{what}")
    return problems


def _is_at_home(record: Path) -> bool:
    with suppress(DamagedRecordError):
        return read_json(record / "summary.json").get("record") == str(record)
    return False


def _verify(record: Path, chain: _Chain, every_link: bool) -> Verification:
    """Verify a record and its link to the one before. `every_link` adds all earlier links, and the next one's."""
    try:
        manifest = Manifest.of(record)
    except DamagedRecordError as error:
        return Verification(record, (str(error),))
    problems, version = file_problems(record, manifest), manifest.version
    if version_of(record) not in (None, version) and len(chain.records) > 1:
        return Verification(
            record, (*problems, f"broken chain: this is v{version:04d} under the name {record.name}")
        )
    if version_of(record) != version:
        chain = _Chain({version: record})
    links = (
        range(version + (version + 1 in chain.records), 1, -1) if every_link else range(version, 1, -1)[:1]
    )
    for number in links:
        if number - 1 in chain.records:
            problems += chain.breaks(number)
        elif chain.first < number or _is_at_home(record):
            return Verification(record, (*problems, f"broken chain: v{number - 1:04d} is missing"))
        else:
            note = f"v{number - 1:04d} is not beside this record, so the link to it was not checked"
            return Verification(record, tuple(problems), (note,))
    return Verification(record, tuple(problems))


def verify(record: Path) -> Verification:
    # A link that is named as a version must be that version, wherever it leads.
    record = record.parent.resolve() / record.name if version_of(record) else record.resolve()
    return _verify(record, _Chain.of(record.parent), every_link=True)


def verify_all(path: Path) -> Verification:
    """A record, or every record in a folder. A copy under another name looks like a record, so it is verified too."""
    if find_records(path) == [path]:
        return verify(path)
    folder, chain_of = path.resolve(), cache(_Chain.of)
    found = {
        record.relative_to(folder).as_posix(): _verify(record, chain_of(record.parent), every_link=False)
        for record in find_records(folder, copies=True)
    }
    if not found:
        raise SpecError(f"{path} holds no record. Name one, such as artifacts/NAME/v0001")
    problems = tuple(f"{name}: {text}" for name, each in found.items() for text in each.problems)
    notes = tuple(f"{name}: {text}" for name, each in found.items() for text in each.notes)
    return Verification(folder, problems, notes, len(found))
