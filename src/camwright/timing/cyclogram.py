"""The members of a shaft in their phases, and the verdict on their interlocks and tools."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.errors import SpecError
from camwright.motion.build import build_motion
from camwright.spec import Spec
from camwright.timing.member import Member
from camwright.timing.order import Order
from camwright.timing.rules import Carried, Lock, Rule, rules_of, tools_of
from camwright.units import DEGREE
from camwright.verdict.checks import Check

__all__ = ["Cyclogram", "phases_of", "require_positions"]


def phases_of(spec: Spec) -> list[float]:
    """In radians, the spec's own cam first."""
    return [0.0, *(cam.phase * DEGREE for cam in (spec.shaft.cams if spec.shaft else ()))]


def require_positions(spec: Spec) -> None:
    """Every position of an interlock lies within its member's stroke."""
    if locks := [rule for rule in rules_of(spec) if isinstance(rule, Lock)]:
        members = [Member(cam, build_motion(cam), 0.0) for cam in (spec, *spec.shaft_cams)]
        if problems := [p for lock in locks for p in lock.mistakes(*(members[index] for index in lock.pair))]:
            raise SpecError({problem.key: problem for problem in problems}.values())


@dataclass(frozen=True)
class Cyclogram:
    members: tuple[Member, ...]
    rules: tuple[Rule, ...]
    tools: tuple[Carried, ...]

    @classmethod
    def of(cls, spec: Spec, cycles: Sequence[Cycle]) -> "Cyclogram":
        """The spec gives phases and rules. `cycles` are of its own cam and the others; any after those are left out."""
        members = (Member.of(cycle, phase) for cycle, phase in zip(cycles, phases_of(spec), strict=False))
        return cls(tuple(members), tuple(rules_of(spec)), tuple(tools_of(spec)))

    def at(self, phases: Sequence[float]) -> "Cyclogram":
        """With other phases, in radians."""
        members = (replace(member, phase=phase) for member, phase in zip(self.members, phases, strict=True))
        return replace(self, members=tuple(members))

    def pair(self, rule: Rule | Carried) -> tuple[Member, Member]:
        return self.members[rule.pair[0]], self.members[rule.pair[1]]

    @cached_property
    def verdicts(self) -> list[list[Check]]:
        """For each rule."""
        return [self._checks(rule) for rule in self.rules]

    @property
    def checks(self) -> list[Check]:
        return [check for each in self.verdicts for check in each]

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    def _checks(self, rule: Rule) -> list[Check]:
        checks = rule.checks(*self.pair(rule))
        locks = (other for other in self.rules if isinstance(other, Lock))
        if isinstance(rule, Lock) and (rivals := [other.name for other in locks if other.contradicts(rule)]):
            conflict = f"{rule.text}. That is in conflict with {' and '.join(rivals)}: no timing meets both."
            return [check if check.passed else replace(check, message=conflict) for check in checks]
        return checks

    @cached_property
    def order(self) -> Order:
        return Order(self.rules, self.members)

    @property
    def assumptions(self) -> Iterator[str]:
        joined = [self.members[index] for index in sorted({i for rule in self.rules for i in rule.pair})]
        for member in joined:
            sizes = {"either way, its greatest position error over the duty": member.error}
            sizes["upwards, its play"] = member.play
            if ways := [f"{size:.3g} {member.unit} {way}" for way, size in sizes.items() if size]:
                yield f"For the timing, {member.name} may at any angle be off its motion by {', and '.join(ways)}."
        if rigid := [member.name for member in joined if not member.spec.dynamics]:
            yield f"For the timing, these trains are rigid: {', '.join(rigid)}. The cams are keyed without error."

    def as_dict(self) -> dict[str, Any]:
        """`margin_deg` is how far a rule's two members may shift against each other, the worse way."""
        order, rules = self.order, []
        room, owner = order.room(np.zeros(len(self.members))) / DEGREE, order.rule[order.starts]
        for index, (rule, checks) in enumerate(zip(self.rules, self.verdicts, strict=True)):
            own, passed = room[owner == index], all(check.passed for check in checks)
            margin = round(max(float(own.min()), 0.0 if passed else -360.0), 6) + 0.0 if own.size else None
            rules.append({"name": rule.name, "text": rule.text, "passed": passed, "margin_deg": margin})
        members = [
            {"name": m.name, "phase_deg": round(m.phase / DEGREE, 9), "position_unit": m.unit}
            | {"stroke": m.stroke, "position_error": m.error, "play": m.play}
            for m in self.members
        ]
        return {"members": members, "rules": rules}
