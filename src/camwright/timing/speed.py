"""The highest speed of a whole shaft, as it is timed."""

from dataclasses import replace

from camwright.analysis.cycle import Cycle
from camwright.errors import keys_under
from camwright.kinetostatics.condition import DutyRange
from camwright.measures import MEASURES
from camwright.spec import Spec
from camwright.verdict.cam import shaft_specs
from camwright.verdict.speed import SpeedLimit, highest_speed

__all__ = ["shaft_speed"]


def shaft_speed(spec: Spec) -> SpeedLimit:
    """Every cam's checks count, and so do the rules, which an elastic member breaks by straying further."""
    cycles = {}
    for index, (stem, cam) in enumerate(shaft_specs(spec).items()):
        with keys_under(f"shaft.cams.{index}.spec" if index else ""):
            cycles[stem] = Cycle(cam)
    (_, own), *others = cycles.items()
    if not (spec.shaft and (spec.shaft.interlocks or spec.shaft.tools)):
        return highest_speed(own, dict(others))
    from camwright.timing.cyclogram import Cyclogram, require_positions

    require_positions(spec)
    machine = Cyclogram.of(spec, list(cycles.values()))

    def broken(duties: list[DutyRange]) -> list[str]:
        members = tuple(
            replace(member, error=cycle.worst_over([MEASURES["position_error"]], duty)[0].value)
            if cycle.train
            else member
            for member, cycle, duty in zip(machine.members, cycles.values(), duties, strict=True)
        )
        moved = replace(machine, members=members) if any(each.error for each in members) else machine
        return [check.name for check in moved.checks if not check.passed]

    return highest_speed(own, dict(others), broken)
