"""The design of one point of a sweep. It needs no disk, so it can run on any worker."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from camwright.errors import CamwrightError, InfeasibleError, SpecError
from camwright.inputs.quantities import split_quantity
from camwright.pipeline import Design, run_stages
from camwright.record.identity import source_hash
from camwright.report.labels import variable_rows
from camwright.spec import dump_spec, number_at, source_of
from camwright.summary import Result
from camwright.sweeping.plan import FIGURES, Plan

__all__ = ["Row", "design_points"]

Row = dict[str, Any]


def design_points(plan: Plan, indices: Sequence[int], wanted_source: str) -> list[Row]:
    """`wanted_source` is the `source_hash` of the Camwright that asks."""
    if source_hash() != wanted_source:
        raise CamwrightError(
            "a worker has another version of Camwright. Install the same one on every worker"
        )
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
        outcome = _outcome(run_stages(source_of(spec)))
    except (SpecError, InfeasibleError) as error:
        status = "invalid" if isinstance(error, SpecError) else "infeasible"
        outcome = {"status": status, "message": " ".join(str(error).split())}
    return {"point": index + 1, **values, **outcome}


def _outcome(design: Design) -> Row:
    summary = design.summary()
    final, infeasible = summary["final"], any(s["status"] == "infeasible" for s in summary["stages"].values())
    phase = sum(segment["span_deg"] for segment in final["segments"] if segment["kind"] != "dwell")
    figures = {**summary.get("balancer", {}), **final.get("dynamics", {}), **final, "phase_angle_deg": phase}
    return {
        "status": "infeasible" if infeasible and summary["status"] != "pass" else summary["status"],
        **{key: figures[key] for key in FIGURES if key in figures},
        **{path: after for path, _, after in variable_rows(summary)},
        "message": " ".join(Result(summary).failures),
        "design": dump_spec(design.plain_spec),
    }
