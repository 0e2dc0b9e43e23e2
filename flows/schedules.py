"""Designs on a schedule: one deployment for each spec."""

import signal
import threading
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from datetime import timedelta
from pathlib import Path

from prefect import serve
from prefect.client.schemas.schedules import CronSchedule
from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Cron, Interval, Schedule
from prefect.types.entrypoint import EntrypointType

from camwright.errors import SpecError
from camwright.flows.design import design_flow
from camwright.flows.family import family_flow
from camwright.tasks.artifacts import slug

__all__ = ["deployments", "schedule_of", "serve_deployments"]


def schedule_of(cron: str | None, seconds: float | None, timezone: str | None) -> Schedule:
    try:
        CronSchedule(cron="* * * * *" if cron is None else cron, timezone=timezone)
    except ValueError:
        if cron is None:
            raise SpecError(f"there is no time zone {timezone}. Write one such as Europe/Berlin") from None
        raise SpecError(
            f"cannot read the schedule {cron} in {timezone or 'UTC'}. Write five fields, such as "
            "'0 6 * * 1-5', and a zone such as Europe/Berlin"
        ) from None
    return (
        Cron(cron, timezone=timezone)
        if cron
        else Interval(timedelta(seconds=seconds or 0), timezone=timezone)
    )


def deployments(
    specs: Sequence[Path],
    out: Path,
    schedule: Schedule,
    force: bool = False,
    family: Mapping[str, object] | None = None,
) -> list[RunnerDeployment]:
    """Each run reads its file anew, so a bad spec fails its own runs and no others.

    `family` has the table, and any other parameters, with which each spec is the run of a family.

    There is no limit on a deployment's concurrency: a run that is interrupted as it starts would keep its slot
    for ever. Runs of one spec take turns at the record's lock.
    """
    stems, table = [spec.stem for spec in specs], f"-{Path(str(family['table'])).stem}" if family else ""
    return [
        RunnerDeployment.from_flow(
            family_flow if family else design_flow,
            name=slug((spec.stem if stems.count(spec.stem) == 1 else str(spec)) + table),
            schedule=schedule,
            parameters={
                "spec": str(spec.resolve()),
                "out": str(out.resolve()),
                "force": force,
                **(family or {}),
            },
            tags=["camwright"],
            entrypoint_type=EntrypointType.MODULE_PATH,  # a wheel has no path from the working folder
        )
        for spec in specs
    ]


def serve_deployments(served: Sequence[RunnerDeployment], limit: int) -> None:
    """Serves the deployments until the process is interrupted, which pauses the schedules."""
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            # Only over the default handler does asyncio answer Ctrl-C by cancelling. An exception from any
            # other can be taken for one run's failure, which the runner outlives.
            stack.callback(
                signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler)
            )
        serve(*served, limit=limit, print_starting_message=False, query_seconds=3, prefetch_seconds=3)
