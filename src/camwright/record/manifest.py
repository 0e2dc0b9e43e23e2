"""A record's manifest, and the test that nothing has changed since it was written."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from camwright.errors import CamwrightError, DamagedRecordError, SpecError
from camwright.record.identity import sha256
from camwright.record.store import records_in, version_of

__all__ = [
    "Verification",
    "find_records",
    "listing",
    "manifest_hash",
    "read_json",
    "read_manifest",
    "verify",
    "verify_all",
    "write_json",
    "write_manifest",
]

FORMAT = 1
NAME = "manifest.json"
_KINDS = {
    "format": int,
    "name": str,
    "version": int,
    "status": str,
    "files": dict,
    "inputs": dict,
    "input_hash": str,
}


def write_json(data: Mapping[str, Any], path: Path) -> None:
    path.write_bytes((json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False) + "\n").encode())


def read_json(path: Path) -> dict[str, Any]:
    try:
        data = json.loads(path.read_bytes())
    except FileNotFoundError:
        raise DamagedRecordError(f"missing: {path.name}") from None
    except (OSError, ValueError, RecursionError):
        data = None
    if not isinstance(data, dict):
        raise DamagedRecordError(f"changed: {path.name} cannot be read")
    return data


def _file_hashes(record: Path) -> dict[str, str]:
    paths = sorted(path for path in record.rglob("*") if not path.is_dir() and path != record / NAME)
    return {
        path.relative_to(record).as_posix(): sha256(path.read_bytes()) if path.is_file() else ""
        for path in paths
    }


def _seal(manifest: Mapping[str, Any]) -> str:
    return sha256(
        json.dumps({key: value for key, value in manifest.items() if key != "seal"}, sort_keys=True).encode()
    )


def write_manifest(folder: Path, facts: Mapping[str, Any]) -> None:
    """Last of all, with the hash of every other file, and a seal over its own content."""
    manifest = {"format": FORMAT, **facts, "files": _file_hashes(folder)}
    write_json({**manifest, "seal": _seal(manifest)}, folder / NAME)


def manifest_hash(record: Path) -> str | None:
    """What the next record holds of this one."""
    return sha256((record / NAME).read_bytes()) if (record / NAME).is_file() else None


def read_manifest(record: Path) -> dict[str, Any]:
    manifest = read_json(record / NAME)
    if (
        isinstance(manifest.get("format"), int)
        and manifest["format"] > FORMAT
        and manifest.get("seal") == _seal(manifest)
    ):
        raise SpecError(
            f"{record} has format {manifest['format']}, and this Camwright reads up to {FORMAT}. Upgrade it"
        )
    if not all(isinstance(manifest.get(key), kind) for key, kind in _KINDS.items()):
        raise DamagedRecordError(f"changed: {NAME} lacks some of its keys")
    return manifest


def find_records(path: Path) -> list[Path]:
    """A record itself, the records of one design, or those of every design in an output folder."""
    if not path.is_dir():
        raise SpecError(f"{path} is not a folder. Name a record, such as artifacts/NAME/v0001")
    if inside := records_in(path):
        return inside
    if version_of(path.resolve()) or (path / NAME).exists() or (path / "summary.json").exists():
        return [path]
    return [record for design in sorted(path.iterdir()) for record in records_in(design)]


def listing(record: Path) -> dict[str, Any]:
    """One line of `camwright runs`."""
    entry = {"name": record.parent.name, "version": version_of(record), "status": "damaged", "created": None}
    figures = dict.fromkeys(("max_contact_stress_mpa", "max_radius_mm"))
    with suppress(CamwrightError, KeyError, TypeError):
        manifest, final = read_manifest(record), read_json(record / "summary.json")["final"]
        figures = {key: float(final[key]) if isinstance(final[key], float) else None for key in figures}
        entry = {key: manifest[key] for key in entry}
    return {**entry, **figures, "record": str(record)}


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


def verify(record: Path) -> Verification:
    record = record.resolve()
    try:
        manifest = read_manifest(record)
    except DamagedRecordError as error:
        return Verification(record, (str(error),))
    problems = [] if manifest.get("seal") == _seal(manifest) else [f"changed: {NAME}"]
    listed, found = manifest["files"], _file_hashes(record)
    for name in sorted(listed.keys() | found.keys()):
        if listed.get(name) != found.get(name):
            problems.append(
                f"{'missing' if name not in found else 'added' if name not in listed else 'changed'}: {name}"
            )
    notes: list[str] = []
    problems += _chain_problems(record, manifest, notes)
    return Verification(record, tuple(problems), tuple(notes))


def verify_all(path: Path) -> Verification:
    """A record, or every record in a folder."""
    records = find_records(path)
    if not records:
        raise SpecError(f"{path} holds no record. Name one, such as artifacts/NAME/v0001")
    if records == [path]:
        return verify(path)
    # A copy under another name looks like a record to a reader, so it is verified too.
    for folder in {record.parent for record in records}:
        records += sorted({each.parent for each in folder.glob(f"[!.]*/{NAME}")} - set(records))
    found = {record.relative_to(path).as_posix(): verify(record) for record in records}
    problems = tuple(f"{name}: {text}" for name, each in found.items() for text in each.problems)
    notes = tuple(f"{name}: {text}" for name, each in found.items() for text in each.notes)
    return Verification(path.resolve(), problems, notes, len(records))


def _chain_problems(record: Path, manifest: Mapping[str, Any], notes: list[str]) -> Iterator[str]:
    """Every link back to the first record, and the next record's link to this one."""
    version, chain = manifest["version"], {version_of(path) or 0: path for path in records_in(record.parent)}
    if version_of(record) not in (None, version) and len(chain) > 1:
        yield f"broken chain: this is v{version:04d} under the name {record.name}"
        return
    at_home = False
    with suppress(DamagedRecordError):
        at_home = read_json(record / "summary.json").get("record") == str(record)
    chain = {**(chain if version_of(record) == version else {}), version: record}
    for number in range(version + (version + 1 in chain), 1, -1):
        if number - 1 not in chain:
            if at_home or min(chain) < number:
                yield f"broken chain: v{number - 1:04d} is missing"
            else:
                notes.append(
                    f"v{number - 1:04d} is not beside this record, so the link to it was not checked"
                )
            return
        with suppress(DamagedRecordError):  # a manifest that cannot be read breaks the link of its successor
            if read_json(chain[number] / NAME).get("previous") != manifest_hash(chain[number - 1]):
                yield f"broken chain: v{number - 1:04d} is not the record that v{number:04d} follows"
