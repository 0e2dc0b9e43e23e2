"""Designs on a schedule: one deployment for each spec."""

from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

from prefect import serve
from prefect.client.schemas.objects import ConcurrencyLimitConfig, ConcurrencyLimitStrategy
from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Cron, Interval, Schedule
from prefect.types.entrypoint import EntrypointType

from camwright.errors import SpecError
from camwright.flows.design import design_flow
from camwright.tasks.artifacts import slug

__all__ = ["deployments", "schedule_of", "serve_deployments"]


def schedule_of(cron: str | None, seconds: float | None, timezone: str | None) -> Schedule:
    from prefect.client.schemas.schedules import CronSchedule

    try:
        CronSchedule(cron=cron or "* * * * *", timezone=timezone)
    except ValueError:
        raise SpecError(
            f"cannot read the schedule {cron or seconds} in {timezone or 'UTC'}. Write five fields, such as "
            "'0 6 * * 1-5', and a zone such as Europe/Berlin"
        ) from None
    return (
        Cron(cron, timezone=timezone)
        if cron
        else Interval(timedelta(seconds=seconds or 0), timezone=timezone)
    )


def deployments(
    specs: Sequence[Path], out: Path, schedule: Schedule, force: bool = False
) -> list[RunnerDeployment]:
    """Each run reads its file anew, so a bad spec fails its own runs and no others."""
    stems = [spec.stem for spec in specs]
    # A run that is due while the last one still goes on is dropped, not queued.
    one_at_a_time = ConcurrencyLimitConfig(limit=1, collision_strategy=ConcurrencyLimitStrategy.CANCEL_NEW)
    return [
        RunnerDeployment.from_flow(
            design_flow,
            name=slug(spec.stem if stems.count(spec.stem) == 1 else str(spec)),
            schedule=schedule,
            concurrency_limit=one_at_a_time,
            parameters={"spec": str(spec.resolve()), "out": str(out.resolve()), "force": force},
            tags=["camwright"],
            entrypoint_type=EntrypointType.MODULE_PATH,  # a wheel has no path from the working folder
        )
        for spec in specs
    ]


def serve_deployments(served: Sequence[RunnerDeployment], limit: int) -> None:
    """Until the process is interrupted, which pauses the schedules."""
    serve(*served, limit=limit, print_starting_message=False, query_seconds=3, prefetch_seconds=3)
