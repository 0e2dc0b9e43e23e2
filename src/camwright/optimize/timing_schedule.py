"""The order of a machine's events, and a first timing, by a mixed-integer linear programme.

With the laws as they are, each event's angle is linear in its member's phase and segment angles. Each encounter has a
whole number: the turn in which its lags lie. So the programme sees every order of events at once, where a descent
would keep the one that it starts from, and it can prove that rules are in conflict.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from camwright.timing.member import Member
from camwright.timing.order import Order
from camwright.units import DEGREE, Floats

__all__ = ["Schedule", "Timetable"]

# In degrees: a miss that is the solver's own error.
_MET = 1e-5


@dataclass(frozen=True)
class Timetable:
    """Angles in degrees. `miss` is by how much the worst rule is broken; `turns` tell one order from another."""

    phases: Floats
    spans: list[Floats]
    speed: float
    miss: float
    turns: tuple[int, ...]

    @property
    def met(self) -> bool:
        return self.miss < _MET


class Schedule:
    """`ranges` has for each member a row of least and most for its phase, then one for each segment's angle.

    `demands` have the angle that each segment needs for each rpm: a move is taken to need the same time at any speed.
    """

    def __init__(
        self, order: Order, members: Sequence[Member], ranges: Sequence[Floats], demands: Sequence[Floats]
    ) -> None:
        self.order, self.ranges = order, np.vstack(ranges)
        self.firsts = np.cumsum([0, *map(len, ranges)])
        self.given = np.concatenate([[member.phase / DEGREE, *member.spec.spans] for member in members])
        size, angles = len(self.given), []
        self.periods = np.array([member.spec.period for member in members])
        self.sums, self.demands = np.zeros((len(members), size)), np.zeros(size)
        for index, (member, events) in enumerate(zip(members, order.events, strict=True)):
            spans = slice(self.firsts[index] + 1, self.firsts[index + 1])
            lobe, segment = np.divmod(events.move, len(member.spec.motion))
            rows = np.zeros((len(lobe), size + 1))
            rows[:, self.firsts[index]], rows[:, -1] = 1.0, lobe * member.spec.period
            rows[:, spans] = np.clip((segment + events.k)[:, None] - np.arange(len(member.spec.motion)), 0, 1)
            angles.append(rows)
            self.sums[index, spans] = 1.0
            self.demands[spans] = demands[index]
        self.lags = order.between(angles)

    def nearest(self) -> Timetable:
        """The least change to the timing as it is written; if the rules cannot all hold, the least miss."""
        return self._solve(1.0, 0.0) or self._least_miss()

    def quickest(self, most: float) -> Timetable | None:
        """With time for the moves at the highest speed, up to `most`."""
        return self._solve(1e-3, most)

    def conflict(self) -> list[int]:
        """Rules that cannot hold together, though they can if any one of them is dropped."""
        rules = np.unique(self.order.rule).tolist()
        for rule in list(rules):
            if not self._solve(0.0, 0.0, others := [each for each in rules if each != rule]):
                rules = others
        return list(rules)

    def _least_miss(self) -> Timetable:
        plan = self._solve(1e-3, 0.0, missing=True)
        written = np.split(np.clip(self.given, *self.ranges.T), self.firsts[1:-1])
        return plan or Timetable(
            np.array([each[0] for each in written]), [each[1:] for each in written], 0, 360, ()
        )

    def _solve(
        self, change_price: float, most: float, rules: Sequence[int] | None = None, missing: bool = False
    ) -> Timetable | None:
        """The variables are the angles, the size of each one's change, the turns, the share of `most`, and the miss."""
        order, size, count = self.order, len(self.given), len(self.order.starts)
        kept = np.isin(order.rule, order.rule if rules is None else rules)
        angles, changes, turns, speed, miss = np.split(
            np.eye(2 * size + count + 2), np.cumsum([size, size, count, 1])
        )
        lags, rest = self.lags[kept, :-1] @ angles - 360 * turns[order.encounter[kept]], self.lags[kept, -1]
        constraints = [
            LinearConstraint(lags + miss, -rest),
            LinearConstraint(lags - miss, ub=360 - rest),
            LinearConstraint(self.sums @ angles, self.periods, self.periods),
            LinearConstraint(changes + angles, self.given),
            LinearConstraint(changes - angles, -self.given),
            LinearConstraint(
                angles - most * self.demands[:, None] * speed, np.where(self.demands, 0, -np.inf)
            ),
        ]
        low = np.concatenate((self.ranges[:, 0], np.zeros(size), np.full(count, -6), [0, 0]))
        high = np.concatenate((self.ranges[:, 1], np.full(size, 720), np.full(count, 6), [1, 720 * missing]))
        found = milp(
            change_price * changes.sum(axis=0) - 360 * speed[0] + miss[0],
            constraints=constraints,
            integrality=turns.sum(axis=0).astype(int),
            bounds=Bounds(low, high),
            options={"node_limit": 20_000, "mip_rel_gap": 1e-3},
        )
        if found.x is None:
            return None
        chosen = np.where(np.abs(found.x[:size] - self.given) < 1e-7, self.given, found.x[:size])
        each = np.split(np.clip(chosen, *self.ranges.T), self.firsts[1:-1])
        return Timetable(
            np.array([own[0] for own in each]),
            [own[1:] for own in each],
            most * float(found.x[-2]),
            float(found.x[-1]),
            tuple((turns @ found.x).round().astype(int).tolist()),
        )
