"""The errors that Camwright raises on purpose."""

import difflib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

__all__ = [
    "CamwrightError",
    "DamagedRecordError",
    "DiskFullError",
    "InfeasibleError",
    "Problem",
    "SpecError",
    "hint",
    "keys_under",
]


class CamwrightError(Exception):
    """Base of every error whose message is meant for the user."""


@dataclass(frozen=True)
class Problem:
    """One mistake in the input. The message names the cause and the cure.

    `key` is a dotted spec path whose list items are numbered from 1, such as `motion.2.over`.
    """

    message: str
    key: str = ""
    file: str = ""
    line: int | None = None

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file and self.line else self.file
        return ": ".join(part for part in (place, self.key, self.message) if part)


class SpecError(CamwrightError, ValueError):
    """Bad input: a spec, a table or an argument. Commands exit with 2."""

    def __init__(
        self, problems: str | Iterable[Problem], key: str = "", file: str = "", line: int | None = None
    ) -> None:
        self.problems = (
            (Problem(problems, key, file, line),) if isinstance(problems, str) else tuple(problems)
        )
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class InfeasibleError(CamwrightError):
    """A well-formed request that nothing can meet. Commands exit with 1."""


class DamagedRecordError(CamwrightError):
    """A record that cannot be read. Commands exit with 1."""


class DiskFullError(CamwrightError, OSError):
    """A disk or a quota with no room left. `filename` is a place on it. Commands exit with 2."""

    def __str__(self) -> str:
        place = f" that holds {self.filename}" if self.filename else ""
        return f"the disk{place} is full ({self.strerror}). Free some space, and run again"


@contextmanager
def keys_under(section: str) -> Iterator[None]:
    """Put a section's path before the keys of the mistakes found within it, but not those in a file of their own."""
    try:
        yield
    except SpecError as error:
        raise SpecError(
            p if p.file and p.key else replace(p, key=".".join(filter(None, (section, p.key))))
            for p in error.problems
        ) from None


def hint(word: str, names: Collection[str], otherwise: str = "Use one of") -> str:
    """Suggests the name that an unknown word misspells or shortens, or else lists all names.

    Two words that only end alike, such as stations and rotation, are not taken for each other.
    """
    near = [
        name
        for name in difflib.get_close_matches(word, names, 5)
        if name[0] == word[0].lower()
        or set(name.split("_")) & set(word.lower().split("_"))
        or difflib.SequenceMatcher(None, word, name).ratio() >= 0.8
    ]
    return f"Did you mean {near[0]}?" if near else f"{otherwise} {', '.join(names)}"
