"""A measure is one object that defines a quantity which is reported, limited or optimised."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Protocol

import numpy as np

from camwright.kinetostatics.condition import DutyRange, LoadCase
from camwright.kinetostatics.forces import Forces
from camwright.mechanism.mechanism import Mechanism
from camwright.messages import Message
from camwright.motion.cycle import Motion
from camwright.spec import Spec
from camwright.spec.needs import Need
from camwright.units import DEGREE, Floats, Travel

__all__ = ["Advice", "CycleView", "Fault", "Figure", "Measure", "Must", "Worst", "mean", "row"]


@dataclass(frozen=True)
class Worst:
    """A measure's worst value in the user's units, with its cam angle, its load case and the worst in each segment.

    A value is infinite where the measure is unbounded or has nothing to measure.
    """

    value: float
    angle: float | None
    condition: LoadCase
    segments: tuple[float, ...]


class CycleView(Protocol):
    """What a measure's `fault` and `hint` may ask of an analysed cam. `analysis.cycle.Cycle` provides it."""

    spec: Spec
    motion: Motion
    mechanism: Mechanism
    duty: DutyRange
    simulated: str

    @property
    def undercut_corner(self) -> float | None: ...

    def forces_at(self, angles: Floats | None, at: LoadCase, /) -> Forces: ...

    def worst_over(self, measures: Iterable["Measure"], /) -> list[Worst]: ...

    def in_steel(self) -> "CycleView": ...


Advice = Callable[[Worst, Forces], str | None]


@dataclass(frozen=True)
class Figure:
    """A measure's entry in the summary, under `key`, and in the tables if it has a `label`.

    Figures with a `headline` number come first, in that order. A figure appears where its measure applies, or else
    where `shown` says so, as null if need be. With `null_without` it is null wherever the measure does not apply. A
    `dynamics` figure appears in that section, as its worst value over the duty.
    """

    key: str
    label: str
    headline: int = 0
    by_segment: bool = False
    shown: Callable[[Spec], object] | None = None
    dynamics: bool = False
    null_without: bool = False


@dataclass(frozen=True)
class Must:
    """A bound that every design must meet. The optimiser keeps to `with_margin`, which lies a little inside it."""

    bound: float
    with_margin: float
    may_touch: bool = False


@dataclass(frozen=True)
class Fault:
    """A failure at a cam angle that samples cannot show, such as one caused by a step in velocity."""

    angle: float
    failure: str
    cause: str
    value: float | None = None

    @property
    def message(self) -> Message:
        return Message(self.failure, f" at cam angle {round(self.angle / DEGREE, 6):.1f}°, ", self.cause)


@dataclass(frozen=True)
class Measure:
    """A quantity of a design, with all that is needed to compute, check and report it.

    Values: `read` gives smooth rows over the samples, or a single column, after any axis of load cases. Each sample's
    entry depends on that sample alone. For a quantity of the whole turn, `gather` reduces the rows, given the
    samples' cam angles and weights. The worst entry counts: the greatest if `upper`, else the least, and by magnitude
    if `either_way`. `show` converts it to `unit`, in which {} stands for the unit of position. `margins` gives rows
    that are positive where a limit holds, for a measure whose plain difference from the limit has a pole. A
    `geometric` measure is the same in every load case. One that is `of_reversal` arises where the rigid effort
    changes sign, so it may be worst at any load, not only at the least or the greatest. Where the
    train is simulated, `simulated` gives rows in place of `read` and `gather`.

    Checks: `limit_key` is its key under `limits`, and `objective` its name under `optimize`. It is checked where it
    has a limit, a `must` or a `rating` (a limit that a bought part brings), its `need` is met, and `checked` agrees.
    A `spendable` limit binds the design alone, and errors or speed may use it up. A constraint that is `seldom`
    active stays out of the optimiser's model until it has been violated.

    Messages: `failure`, `quantity` and `cure` make a failed check's message, and `keys` are the spec paths that are
    likely to cure it. `advice` warns of a value that has no limit, given the nominal forces. A `hint` follows either
    message. `fault` finds a failure between the samples.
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
    simulated: Callable[[Forces], Floats] | None = None
    need: Need | None = None
    figure: Figure | None = None
    limit_key: str = ""
    must: Must | None = None
    rating: Callable[[Spec], float | None] | None = None
    spendable: bool = False
    seldom: bool = False
    checked: Callable[[Spec], object] | None = None
    check_name: str = ""
    quantity: str = ""
    failure: str = ""
    cure: str = ""
    hint: Callable[[CycleView], str] | None = None
    keys: tuple[str, ...] = ()
    fault: Callable[[CycleView], Fault | None] | None = None
    advice: Advice | None = None
    objective: str = ""

    @cached_property
    def ranking(self) -> object:
        """Measures with equal rankings have the same worst value."""
        return self.read, self.gather, self.simulated, self.show, self.sign, self.either_way

    @cached_property
    def sign(self) -> int:
        """A value times this sign is greater the worse it is."""
        return 1 if self.upper else -1

    def applies(self, spec: Spec) -> bool:
        return self.need is None or bool(self.need.holds(spec))

    def unit_in(self, travel: Travel) -> str:
        return self.unit.format(travel.position_unit)

    def badness(self, rows: Floats, angles: Floats, weights: Floats) -> Floats:
        """Reduce the rows that `read` gave to the worst entry at each sample, times `sign`."""
        return self._worst_row(self.gather(rows, angles, weights) if self.gather else rows)

    def over(self, forces: Forces, angles: Floats, weights: Floats) -> Floats:
        """Return the badness of some forces. Only a quantity of the whole turn does not count their envelopes."""
        if self.simulated and forces.impacts:
            return self._worst_row(self.simulated(forces))
        cases = (forces,) if self.gather or self.geometric else forces.extremes
        return reduce(np.maximum, (self.badness(self.read(each), angles, weights) for each in cases))

    def _worst_row(self, rows: Floats) -> Floats:
        rows = np.abs(rows) if self.either_way else rows if self.upper else -rows
        return rows[..., 0, :] if rows.shape[-2] == 1 else np.asarray(rows.max(axis=-2))

    def margins_at(self, forces: Forces, limit: float) -> Floats:
        """Return rows that are positive where the limit holds, for a measure without `gather`."""
        if self.margins:
            return self.margins(forces, limit)
        rows = self.read(forces)
        return self.sign * (limit - (np.concatenate((rows, -rows), axis=-2) if self.either_way else rows))

    def gathered_margins(self, rows: Floats, angles: Floats, weights: Floats, limit: float) -> Floats:
        """Return the margins of a measure with `gather`, relative to the limit, from the rows that `read` gave."""
        assert self.gather is not None
        share = self.gather(rows, angles, weights) / (limit or 1.0)
        if self.must:  # it may be zero, or less
            return np.asarray(self.sign * (bool(limit) - share))
        return np.asarray(1 - share if self.upper else np.log(share))


def row(values: Floats) -> Floats:
    """Shape one value for each sample as the single row of a measure."""
    return values[..., None, :]


def mean(rows: Floats, weights: Floats) -> Floats:
    """Average each row over the turn, into a single column."""
    return np.asarray(rows @ weights / weights.sum())[..., None]
