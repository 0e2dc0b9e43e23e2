"""A measure: one object that says all there is to say about a quantity that is reported, limited or minimised."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from camwright.analysis.cycle import Cycle
    from camwright.analysis.worst import Worst
    from camwright.kinetostatics.forces import Forces
    from camwright.spec import Spec
    from camwright.units import Floats, Travel

__all__ = ["Fault", "Figure", "Limit", "Measure", "Must", "Need", "mean", "row"]


@dataclass(frozen=True)
class Need:
    """What a spec must have for a measure to mean anything. `reason` ends "this limit cannot be checked:"."""

    holds: Callable[[Spec], object]
    reason: str = ""


@dataclass(frozen=True)
class Figure:
    """How a measure stands in the summary, under `key`, and in tables, if it has a `label`.

    A `headline` figure comes first, in the order of that number. It stands where the measure applies, or else
    where `shown` says, as null if need be; with `null_without`, as null wherever the measure does not apply.
    A figure of `dynamics` stands in that section, as its worst over the duty.
    """

    key: str
    label: str
    headline: int = 0
    by_segment: bool = False
    shown: Callable[[Spec], object] | None = None
    dynamics: bool = False
    null_without: bool = False


@dataclass(frozen=True)
class Limit:
    """A key under `limits`, by default the measure's name. `unit` is that of a bare number, as pint spells it.

    `turning` is the unit instead where the working member turns. A value lies above `least` and under `most`.
    """

    description: str
    unit: str = ""
    turning: str | None = None
    least: float | None = None
    most: float | None = None
    key: str = ""
    by_joint: bool = False


@dataclass(frozen=True)
class Must:
    """A bound that holds without a word in the spec. The optimiser keeps to `in_hand`, since the edge is of no use."""

    bound: float
    in_hand: float
    may_touch: bool = False


@dataclass(frozen=True)
class Fault:
    """A failure that samples cannot show. `message` has {} for the cam angle."""

    angle: float
    message: str
    value: float | None = None


@dataclass(frozen=True)
class Measure:
    """`read` gives smooth rows over the samples, or a single column, after any axis of conditions.

    The worst entry counts: the greatest if `upper`, else the least; by its size if `either_way`. `show` turns it
    into `unit`, where {} stands for the unit of position. Each sample's entry depends on that sample alone. For a
    quantity of the whole turn, `gather` reduces the rows, given the samples' cam angles and weights.
    `margins` are rows that are positive where a limit holds, where the plain difference would have a pole.
    A `geometric` measure is the same under every operating condition. One `of_reversal` comes of the rigid effort's
    changes of sign, so it may be worst at any load, not only at the least or the greatest.

    It is checked where it has a limit or a `must`, its `need` is met, and `checked` says so. `failure` and `cure`
    make the message, and `keys` are the spec paths that are likely to cure it. `advice` warns of a value that
    has no limit. `objectives` are its names as a goal of the optimiser, the proper one first.

    A `rating` is a limit that a part brings with it, and a `hint` adds to a failure's message. A `spendable` limit is
    a reserve, there to be taken up by what the model leaves out. One that `seldom` binds stays out of the optimiser's
    model until it has failed.
    """

    name: str
    unit: str
    read: Callable[[Forces], Floats]
    upper: bool = True
    either_way: bool = False
    geometric: bool = False
    of_reversal: bool = False
    show: Callable[[float], float] = float
    gather: Callable[[Floats, Floats, Floats], Floats] | None = None
    margins: Callable[[Forces, float], Floats] | None = None
    need: Need | None = None
    figure: Figure | None = None
    limit: Limit | None = None
    must: Must | None = None
    rating: Callable[[Spec], float | None] | None = None
    spendable: bool = False
    seldom: bool = False
    checked: Callable[[Spec], object] | None = None
    check_name: str = ""
    quantity: str = ""
    failure: str = ""
    cure: str = ""
    hint: Callable[[Cycle], str] | None = None
    keys: tuple[str, ...] = ()
    fault: Callable[[Cycle], Fault | None] | None = None
    advice: Callable[[Worst, Cycle], str | None] | None = None
    objectives: tuple[str, ...] = ()

    @cached_property
    def limit_key(self) -> str:
        return (self.limit.key or self.name) if self.limit else ""

    @cached_property
    def formula(self) -> object:
        """Measures with the same one have the same values."""
        return self.read, self.gather

    @cached_property
    def ranking(self) -> object:
        """Measures with the same one have the same worst value."""
        return self.formula, self.sign

    @cached_property
    def sign(self) -> int:
        """A value times this is the greater, the worse it is."""
        return 1 if self.upper else -1

    def applies(self, spec: Spec) -> bool:
        return self.need is None or bool(self.need.holds(spec))

    def unit_in(self, travel: Travel) -> str:
        return self.unit.format(travel.position_unit)

    def badness(self, rows: Floats, angles: Floats, weights: Floats) -> Floats:
        """Of what `read` gave, the worst row's entry at each sample, times `sign`."""
        rows = self.gather(rows, angles, weights) if self.gather else rows
        rows = np.abs(rows) if self.either_way else rows if self.upper else -rows
        return rows[..., 0, :] if rows.shape[-2] == 1 else np.asarray(rows.max(axis=-2))

    def margins_at(self, forces: Forces, limit: float) -> Floats:
        """Of a measure that is not gathered."""
        if self.margins:
            return self.margins(forces, limit)
        rows = self.read(forces)
        return self.sign * (limit - (np.concatenate((rows, -rows), axis=-2) if self.either_way else rows))

    def gathered_margins(self, rows: Floats, angles: Floats, weights: Floats, limit: float) -> Floats:
        """Relative ones, from what `read` gave."""
        assert self.gather is not None
        share = self.gather(rows, angles, weights) / (limit or 1.0)
        if self.must:  # it may be zero, or less
            return np.asarray(self.sign * (bool(limit) - share))
        return np.asarray(1 - share if self.upper else np.log(share))


def row(values: Floats) -> Floats:
    """One value at each sample, as the rows of a measure."""
    return values[..., None, :]


def mean(rows: Floats, weights: Floats) -> Floats:
    """Of each row over the turn, as a single column."""
    return np.asarray(rows @ weights / weights.sum())[..., None]
