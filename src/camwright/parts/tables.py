"""The packaged tables. Each starts with comment lines that name its source."""

import csv
import difflib
import re
from collections.abc import Iterable
from functools import lru_cache
from importlib.resources import files

__all__ = ["nearest", "plain_name", "rows_of"]


def rows_of(table: str) -> list[dict[str, str]]:
    lines = (files("camwright.parts") / "data" / f"{table}.csv").read_text("utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


@lru_cache(maxsize=256)
def plain_name(name: str) -> str:
    """Strip a name of the letter case and the separators, in which catalogues differ."""
    return re.sub(r"[\s_-]+", "", name).lower()


def nearest(name: str, names: Iterable[str]) -> str:
    known = {plain_name(each): each for each in names}
    return ", ".join(known[each] for each in difflib.get_close_matches(plain_name(name[:60]), known, 4, 0.0))
