"""Each stage of the pipeline as a task."""

import errno
from datetime import timedelta
from functools import cache, partial
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

from prefect import Task, get_run_logger
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext
from prefect.states import Completed

from camwright import progress
from camwright.balance.stage import Balance
from camwright.messages import Aside
from camwright.optimize.stages import StageResult
from camwright.pipeline import Design, Step
from camwright.record.export import export
from camwright.record.identity import spec_hash
from camwright.record.manifest import Authorship, Run
from camwright.report.notation import counted, number
from camwright.results import Result
from camwright.results.stages import LawPeaks, StageReport
from camwright.spec import Source
from camwright.tasks.artifacts import publish_design, slug
from camwright.tasks.progress import HOOKS, sparsely

__all__ = ["as_task", "authorship_of", "export_record"]

P = ParamSpec("P")
T = TypeVar("T")

# Faults of a busy or shared disk. A full disk, a bad spec or a failed check would only fail again.
_PASSING_FAULTS = (errno.EAGAIN, errno.EBUSY, errno.EINTR, errno.EIO, errno.ESTALE, errno.ETIMEDOUT)
_FILE_IN_USE_ON_WINDOWS = (5, 32, 33)


def _may_pass(task: Any, task_run: Any, state: Any) -> bool:
    fault = state.data
    return isinstance(fault, OSError) and (
        fault.errno in _PASSING_FAULTS or getattr(fault, "winerror", None) in _FILE_IN_USE_ON_WINDOWS
    )


def as_task(step: Step[P, T], /, *given: P.args, **named: P.kwargs) -> T:
    """A stage's result. A stage that is skipped returns a state, which a plain call would hand on as it is."""
    return cast(T, _task(step)(*given, return_state=True, **named).result())


@cache
def _task(step: Step[..., Any]) -> Any:
    def work(*given: Any, **named: Any) -> Any:
        with progress.listening(sparsely(partial(get_run_logger().info, "%s"))):
            found = step.work(*given, **named)
        if isinstance(found, StageResult | Balance) and found.status == "skipped":
            return Completed(name="Skipped", data=found)
        _log(found)
        return found

    work.__name__ = work.__qualname__ = step.name.replace(" ", "_")  # Prefect tells tasks apart by it
    retrying = {"retries": 2, "retry_delay_seconds": [1, 5], "retry_condition_fn": _may_pass}
    options: dict[str, Any] = {**_caching(step), **(retrying if step.writes else {}), **HOOKS}
    return Task(work, name=step.name, task_run_name=step.name, **options)


def _caching(step: Step[..., Any]) -> dict[str, Any]:
    """The cache's key is made from what the spec means and the library's source, so it is the same in every process."""
    if (costly := step.costly) is None:
        return {"cache_policy": NO_CACHE, "persist_result": False}

    def key(context: Any, parameters: dict[str, Any]) -> str | None:
        (spec,) = parameters["given"]
        return f"camwright-{slug(step.name)}-{spec_hash(spec)}" if costly(spec) else None

    return {"cache_key_fn": key, "cache_expiration": timedelta(days=90), "result_serializer": "pickle"}


def _log_stage(stage: StageReport, logger: Any) -> None:
    whose = f"{stage.name}: " * bool(stage.name)
    if stage.objective:
        change = number(stage.before), number(stage.after), stage.unit
        logger.info("%s%s: from %s to %s %s", whose, stage.objective, *change)
    for law in (law for law in stage.laws or () if isinstance(law, LawPeaks)):
        peaks = number(law.velocity, 5), number(law.acceleration, 5)
        logger.info(
            "%sSegment %d, %s: peak velocity %s, acceleration %s", whose, law.segment, law.law, *peaks
        )
    if stage.message:
        (logger.info if isinstance(stage.message, Aside) else logger.warning)("%s%s", whose, stage.message)


def _log(found: object) -> None:
    logger = get_run_logger()
    match found:
        case Source():
            logger.info("Read %s, with %s", found.spec.name, counted(len(found.files), "other file"))
        case StageResult():
            for stage in (found.report, *(found.report.cams or ())):
                _log_stage(stage, logger)
        case dict():
            for stem, cam in found.items():
                failures = [check.message for check in cam.checks if not check.passed]
                logger.info("%s: %s", stem, " ".join(failures) or "every check passed")
        case Balance() if found.figures:
            logger.info("Ripple from %.4g to %.4g N·m", *found.figures.nominal.ripples)
        case Result():
            logger.info("%s %s", "Unchanged since" if "unchanged" in found.summary else "Wrote", found.record)


def authorship_of(reason: str) -> Authorship:
    """A record names the flow's run."""
    context = FlowRunContext.get()
    flow_run = context.flow_run if context else None
    return Authorship.of(reason, Run(str(flow_run.id), flow_run.name) if flow_run else None)


def export_record(design: Design, out: Path, force: bool, reason: str = "") -> Result:
    """The run's artifacts show the record."""
    result = export(design, out, force, authorship_of(reason))
    publish_design(design, result)
    return result
