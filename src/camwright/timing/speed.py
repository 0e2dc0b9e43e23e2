"""The highest speed of a whole shaft, as it is timed."""

from dataclasses import replace

from camwright.analysis.camshaft import Camshaft
from camwright.kinetostatics.condition import DutyRange
from camwright.measures import MEASURES
from camwright.spec import Machine
from camwright.timing.cyclogram import Cyclogram, require_positions
from camwright.verdict.speed import SpeedLimit, highest_speed

__all__ = ["shaft_speed"]


def shaft_speed(machine: Machine) -> SpeedLimit:
    """Every check counts, and so do the rules, which an elastic member breaks by straying further."""
    shaft = Camshaft(machine)
    if not (machine.shaft.interlocks or machine.shaft.tools):
        return highest_speed(shaft)
    require_positions(machine)
    cycles = list(shaft.cycles.values())
    written = Cyclogram.of(machine, cycles)

    def broken(duties: list[DutyRange]) -> list[str]:
        members = tuple(
            replace(member, error=cycle.worst_over([MEASURES["position_error"]], duty)[0].value)
            if cycle.train
            else member
            for member, cycle, duty in zip(written.members, cycles, duties, strict=True)
        )
        moved = replace(written, members=members) if any(each.error for each in members) else written
        return [check.name for check in moved.checks if not check.passed]

    return highest_speed(shaft, broken)
