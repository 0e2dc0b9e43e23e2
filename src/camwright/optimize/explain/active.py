"""The active constraints of an optimum, and what relaxing each would gain, from the Lagrange multipliers."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from camwright.optimize.model.blocks import OBJECTIVE
from camwright.optimize.model.group import Group
from camwright.optimize.model.stacked import CamRun, GroupRun
from camwright.results.stages import ActiveConstraint, LimitedBy
from camwright.spec.paths import stated_at
from camwright.spec.relations import parse_relation

__all__ = ["active_constraints", "named"]

_ACTIVE = 1e-4
_INTERNAL = (OBJECTIVE, "spring_rate", "closed_motion")
# A limit and a bound on the same radius gain nothing alone. Each shows the gain of relaxing both.
_TWINS = {"max_radius": "cam.max_radius", "min_radius": "cam.base_radius"}
_TWINS |= {bound: limit for limit, bound in _TWINS.items()}


class _Active(NamedTuple):
    """`gain` is the goal's relative gain for each unit by which the constraint is relaxed."""

    name: str
    kind: str
    limit: float
    gain: float | None
    together_with: str | None = None

    def reported(self, value: float) -> ActiveConstraint:
        gain = None if self.gain is None else max(self.gain, 0.0)
        percent = gain and gain * abs(self.limit) if self.limit else None
        return ActiveConstraint(**self._asdict(), gain_per_unit=gain and gain * value, gain_percent=percent)


def named(group: Group, cam: int, name: str) -> str:
    """Returns the name of a cam's check or bound as the report of a group has it."""
    return f"{name} of {group.cams[cam].spec.name}" if group.scope.timed or len(group.cams) > 1 else name


def active_constraints(
    group: Group, run: GroupRun | None, value: float
) -> tuple[list[ActiveConstraint], LimitedBy]:
    """Lists the constraints by their gain, and names the cams and rules they belong to. `value` is the goal's."""
    if run is None:
        return [], LimitedBy(cams=[], rules=[])
    own, coupled = [], group.scope.coupled
    for index, cam in enumerate(group.cams):
        found = [*_limits(run.cams[index]), *_dimensions(group, index, run)]
        by_limit = {(each.name, each.limit): each for each in found}
        for each in found:
            if twin := by_limit.get((_TWINS.get(each.name, ""), each.limit)):
                gain = sum(max(one.gain or 0.0, 0.0) for one in (each, twin))
                each = each._replace(gain=gain, together_with=twin.name)
            # In a coupled group, many cams lie on limits of their own that do not hold the result.
            if not coupled or each.gain is None or each.gain * (abs(each.limit) or 1) > _ACTIVE:
                each = each._replace(name=named(group, index, each.name))
                own.append((cam.spec.name, each.reported(value)))
    own.sort(key=lambda pair: (coupled and pair[1].kind != "limit", -(pair[1].gain_percent or 0.0)))
    rules = [
        _Active(limit.name, "limit", limit.limit, multiplier * limit.per_unit).reported(value)
        for limit, _, multiplier in sorted(run.coupled, key=lambda each: -each[2])
        if multiplier > _ACTIVE
    ]
    phases = [
        bound.reported(value)
        for cam, column in zip(group.cams, group.phases.tolist(), strict=False)
        for bound in _bounds(f"the phase of {cam.spec.name}", group, run, column)
        if (bound.gain or 0.0) > 1e-6
    ]
    # The cams' constraints and the shaft's take turns, so that the first few name both.
    mixed = (entry for pair in zip_longest((entry for _, entry in own), rules) for entry in pair if entry)
    cams = list(dict.fromkeys(name for name, _ in own))
    return [*mixed, *phases], LimitedBy(cams=cams, rules=[entry.name for entry in rules])


def _limits(run: CamRun) -> Iterator[_Active]:
    programme, state = run.programme, run.programme.state(run.z)
    spec = state.shape.spec
    for index, block in enumerate(programme.blocks):
        margins, multipliers, soft = run.margins[index], run.multipliers[index], block.standing != "existence"
        relation = parse_relation(block.name) if block.name in spec.limits.relations else None
        whole_turn = block.name == "one_turn" and margins.max() < _ACTIVE
        if block.name in _INTERNAL or whole_turn or programme.model.variables.is_bound(block.name):
            continue
        if margins.min() > _ACTIVE or not (soft or multipliers.max() > 1e-6):
            continue
        gain, limit, step = None, block.limit, 1e-6 * (block.limit or 1.0)
        if soft:
            relaxed = block.at(state, limit + step * (block.measure.sign if block.measure else 1))
            change = (relaxed - block.at(state, limit)).ravel() / programme.sizes[index]
            gain = float(multipliers @ change) / step
        if not relation:
            yield _Active(block.name, "limit", limit, gain)
        elif relation.comparison != "==":
            yield _Active(block.name, "limit", relation.sides(lambda path: stated_at(spec, path))[1], gain)


def _bounds(name: str, group: Group, run: GroupRun, column: int) -> Iterator[_Active]:
    low, high = float(group.low[column]), float(group.high[column])
    for kind, end, sign in (("lower bound", low, 1), ("upper bound", high, -1)):
        if low < high and abs(run.x[column] - end) <= 1e-6 * (high - low):
            yield _Active(name, kind, end, sign * float(run.gradient[column]))


def _dimensions(group: Group, cam: int, run: GroupRun) -> Iterator[_Active]:
    variables, stated = group.variables[cam], group.cams[cam].spec.limits.position_error
    for index in range(group.fastest, variables.count):
        for each in _bounds(variables.dimensions[index].name, group, run, group.columns[cam][index]):
            if index < variables.extra:
                kind = "limit" if each.limit == stated else each.kind
                each = each._replace(name="position_error", kind=kind)
            yield each
