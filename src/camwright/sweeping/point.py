"""The design of one point of a sweep. It needs no disk, so it can run on any worker."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from camwright.errors import InfeasibleError, SpecError
from camwright.inputs.quantities import split_quantity
from camwright.pipeline import Design, run_stages
from camwright.record.identity import require_source
from camwright.report.labels import variable_rows
from camwright.spec import dump_spec, number_at, source_of
from camwright.sweeping.columns import figure_columns
from camwright.sweeping.plan import Plan

__all__ = ["Row", "design_points"]

Row = dict[str, Any]


def design_points(plan: Plan, indices: Sequence[int], wanted_source: str) -> list[Row]:
    """`wanted_source` is the `source_hash` of the Camwright that asks."""
    require_source(wanted_source)
    return [_design_point(plan, index) for index in indices]


def _design_point(plan: Plan, index: int) -> Row:
    """A point that cannot be designed is a result too."""
    values = plan.values(index)
    for name, value in values.items():
        with suppress(ValueError):
            values[name] = float(value) if split_quantity(str(value)) else value
    try:
        spec = plan.spec(index)
        for name in values:
            with suppress(ValueError):
                values[name] = number_at(spec, name.partition("+")[0])
        with (source := source_of(spec)).locating():
            outcome = _outcome(run_stages(source))
    except (SpecError, InfeasibleError) as error:
        status = "invalid" if isinstance(error, SpecError) else "infeasible"
        outcome = {"status": status, "message": " ".join(str(error).split())}
    return {"point": index + 1, **values, **outcome}


def _outcome(design: Design) -> Row:
    summary, machine = design.result(), design.machine
    infeasible = not summary.passed and any(stage.status == "infeasible" for stage in summary.stages.values())
    failures = (f"{c.name}: {design.source.units.text(c.message)}" for c in summary.checks if not c.passed)
    return {
        "status": "infeasible" if infeasible else summary.status,
        **figure_columns(summary, machine),
        **{path: after for path, _, after in variable_rows(summary, machine)},
        "message": " ".join(failures),
        "design": dump_spec(design.plain_spec),
    }
