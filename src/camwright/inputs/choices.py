"""What the user settles where a table's file leaves it open."""

import re
import shlex
from dataclasses import dataclass

__all__ = ["Choices", "flag"]


def flag(name: str, value: str) -> str:
    """Write an option for pasting into a shell. Double quotes, where they suffice, serve on Windows too."""
    if re.fullmatch(r"[\w=.,+/°-]+", value):
        return f"--{name} {value}"
    return f"--{name} {shlex.quote(value)}" if re.search(r'["$`!\\]', value) else f'--{name} "{value}"'


@dataclass(frozen=True)
class Choices:
    """`columns` are headers, letters or numbers from 1; `row` stands for angles spread evenly over a turn.

    `units` has one for each column, or a single one for the columns that it fits and that state none.
    `flags` is whether the choices come from a command's flags, and not from a spec's keys.
    """

    sheet: str | None = None
    columns: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    flags: bool = False

    def advice(self, key: str, *values: str) -> str:
        """Say how the user would write a choice."""
        if self.flags:
            return flag(key, ",".join(values))
        value = values[0] if key == "sheet" else f"[{', '.join(values)}]"
        return f"{{file: …, {key}: {value}}}"
