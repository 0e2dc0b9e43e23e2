"""Hashes that tell whether anything that shapes a design has changed."""

import hashlib
import json
import platform
from functools import cache
from importlib import metadata
from pathlib import Path

from camwright.spec import Source

__all__ = ["input_hash", "library_hash", "sha256", "versions"]

_LIBRARIES = (
    "camwright",
    "numpy",
    "scipy",
    "pandas",
    "ezdxf",
    "cadquery",
    "cadquery-ocp",
    "matplotlib",
    "openpyxl",
    "pydantic",
    "pint",
    "prefect",
)


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@cache
def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in _LIBRARIES:
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            found[name] = "unknown"
    return found


@cache
def library_hash() -> str:
    """Of Camwright's own source, and the versions of what it computes with."""
    root = Path(__file__).parent.parent
    files = sorted(path for path in root.rglob("*") if path.suffix in (".py", ".html", ".css", ".js"))
    hashes = {path.relative_to(root).as_posix(): sha256(path.read_bytes()) for path in files}
    return sha256(json.dumps([hashes, versions()], sort_keys=True).encode())


def input_hash(source: Source) -> str:
    """Of the spec's bytes, the files that it refers to, and the library."""
    files = {name: sha256(content) for name, content in source.files.items()}
    return sha256(
        json.dumps([source.spec.name, sha256(source.content), files, library_hash()], sort_keys=True).encode()
    )
