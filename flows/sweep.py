"""Many designs from one spec."""

from pathlib import Path
from typing import Any

from prefect import flow, get_run_logger

from camwright.flows.naming import run_name
from camwright.spec import read_source
from camwright.sweeping.journal import open_journal
from camwright.sweeping.plan import Plan
from camwright.sweeping.results import Sweep, finish
from camwright.tasks.artifacts import publish_sweep
from camwright.tasks.progress import tell
from camwright.tasks.sweep import design_batches

__all__ = ["sweep_flow"]


@flow(name="camwright-sweep", flow_run_name=lambda: run_name("sweep"), persist_result=False)
def sweep_flow(
    spec: str,
    vary: dict[str, str | list[Any]],
    out: str = "artifacts",
    minimize: list[str] | None = None,
    maximize: list[str] | None = None,
) -> Sweep:
    """Design every combination of the values. With a `DaskTaskRunner`, on its workers."""
    plan = Plan.of(read_source(spec).spec, vary)
    goals = plan.goals(minimize or (), maximize or ())
    with open_journal(plan, Path(out)) as journal:
        missing = journal.missing()
        resumed = done = len(plan) - len(missing)
        get_run_logger().info("%d points, of which %d were done before", len(plan), resumed)
        tell("points", str(done))
        for rows in design_batches(plan, missing) if missing else ():
            journal.add(rows)
            tell("points", str(done := done + len(rows)))
        sweep = finish(journal, goals, resumed)
    publish_sweep(plan.data["name"], sweep.summary)
    return sweep
