"""What a design must meet: the conditions for working at all, and the spec's limits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from camwright.errors import SpecError
from camwright.measures import MEASURES, Measure, measure_named
from camwright.spec import Spec
from camwright.spec.fields import keyword

__all__ = ["ROUND_OFF", "Requirement", "requirements"]

# Only round-off may exceed a limit.
ROUND_OFF = 1e-9


@dataclass(frozen=True)
class Requirement:
    """A limit on a measure. `stated` is false for one that holds without a word in the spec."""

    measure: Measure
    limit: float
    stated: bool = True

    @property
    def name(self) -> str:
        return self.measure.check_name or self.measure.name

    def excess(self, value: float) -> float:
        return self.measure.sign * (value - self.limit)

    def is_met_by(self, value: float) -> bool:
        may_touch = (self.stated and self.limit > 0) or (self.measure.must and self.measure.must.may_touch)
        return self.excess(value) <= ROUND_OFF * max(self.limit, 1.0) if may_touch else self.excess(value) < 0


def _by_joint(measure: Measure, limits: dict[str, float], joints: Sequence[str]) -> Iterator[Requirement]:
    """A pin's name stands for all of its joints, where it has no reaction of its own."""
    for stated, limit in limits.items():
        named = [joint for joint in joints if keyword(joint) == stated]
        named = named or [joint for joint in joints if keyword(joint).partition(".")[0] == stated]
        if stated == "any":
            yield Requirement(measure, limit)
        elif not named:
            raise SpecError(
                f"there is no such joint. Use {', '.join(joints)}", f"limits.{measure.limit_key}.{stated}"
            )
        else:
            yield from (Requirement(measure_named(f"{measure.name}.{joint}"), limit) for joint in named)


def requirements(spec: Spec, joints: Sequence[str]) -> list[Requirement]:
    found: list[Requirement] = []
    limits = vars(spec.limits)
    for measure in MEASURES.values():
        limit = limits.get(measure.limit_key)
        if (limit is None and not measure.must and not measure.rating) or not measure.applies(spec):
            continue
        if measure.rating and (rated := measure.rating(spec)):
            limit = rated if limit is None or measure.sign * (limit - rated) > 0 else limit
        if measure.checked and not measure.checked(spec):
            continue
        if isinstance(limit, dict):
            found += _by_joint(measure, limit, joints)
        elif limit is not None:
            found.append(Requirement(measure, limit))
        elif measure.must:
            found.append(Requirement(measure, measure.must.bound, stated=False))
    return found
