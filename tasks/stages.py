"""The seven stages of a design."""

import errno
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from typing import Any, TypeVar, cast

from prefect import Task, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext
from prefect.states import Completed

from camwright.analysis.result import Analysis
from camwright.balance.stage import Balance, balance
from camwright.optimize import stages
from camwright.optimize.stages import Stage
from camwright.pipeline import Design, check_stage
from camwright.preflight import preflight
from camwright.record.export import export
from camwright.record.identity import spec_hash
from camwright.report.labels import number
from camwright.spec import Source, Spec, read_source
from camwright.summary import Result
from camwright.tasks.artifacts import publish_design
from camwright.tasks.progress import HOOKS

T = TypeVar("T")

# Faults of a busy or shared disk. A full disk, a bad spec or a failed check would only fail again.
_PASSING_FAULTS = (errno.EAGAIN, errno.EBUSY, errno.EINTR, errno.EIO, errno.ESTALE, errno.ETIMEDOUT)
_FILE_IN_USE_ON_WINDOWS = (5, 32, 33)


def _may_pass(task: Any, task_run: Any, state: Any) -> bool:
    fault = state.data
    return isinstance(fault, OSError) and (
        fault.errno in _PASSING_FAULTS or getattr(fault, "winerror", None) in _FILE_IN_USE_ON_WINDOWS
    )


def _plain(name: str) -> dict[str, Any]:
    return {"name": name, "task_run_name": name, "cache_policy": NO_CACHE, "persist_result": False, **HOOKS}


def _cached(name: str, asked_for: Callable[[Spec], object]) -> dict[str, Any]:
    """Keyed on what the spec means and on the library's source, so the key is the same in every process."""

    def key(context: Any, parameters: dict[str, Any]) -> str | None:
        spec = parameters["spec"]
        return (
            f"camwright-{name.replace(' ', '-')}-{spec_hash(spec)}" if spec.shaft or asked_for(spec) else None
        )

    caching = {"cache_key_fn": key, "cache_expiration": timedelta(days=90), "result_serializer": "pickle"}
    return {"name": name, "task_run_name": name, **caching, **HOOKS}


def run(stage: Task[[Spec], T], spec: Spec) -> T:
    """A stage's result. A stage that is skipped returns a state, which a plain call would hand on as it is."""
    return stage(spec, return_state=True).result()


def _logged(stage: Stage) -> Stage:
    if stage.status == "skipped":
        return cast(Stage, Completed(name="Skipped", data=stage))
    about, logger = stage.details, get_run_logger()
    if "objective" in about:
        before, after = number(about["before"]), number(about["after"])
        logger.info("%s: from %s to %s %s", about["objective"], before, after, about["unit"])
    else:
        for law in about.get("laws", ()):
            logger.info(
                "Segment %(segment)d, %(law)s: peak velocity %(velocity).4f, acceleration %(acceleration).4f",
                law,
            )
    if "message" in about:
        logger.warning("%s", about["message"])
    return stage


@task(**_plain("load spec"))
def load_spec(path: str) -> Source:
    source = read_source(path)
    preflight(source)
    get_run_logger().info("Read %s, with %d other files", source.spec.name, len(source.files))
    return source


@task(**_cached("synthesize motion law", lambda _: True))
def synthesize_motion(spec: Spec) -> Stage:
    return _logged(stages.synthesize(spec))


@task(**_cached("optimize parameters", lambda spec: spec.optimize))
def optimize_parameters(spec: Spec) -> Stage:
    return _logged(stages.optimize(spec))


@task(**_cached("minimize phase angle", lambda spec: spec.minimize_phase))
def minimize_phase(spec: Spec) -> Stage:
    return _logged(stages.minimize_phase(spec))


@task(**_plain("kinetostatic check"))
def check_forces(shaped: Stage, source: Source) -> dict[str, Analysis]:
    cams = check_stage(shaped, source)
    for stem, cam in cams.items():
        failures = [check.message for check in cam.checks if not check.passed]
        get_run_logger().info("%s: %s", stem, " ".join(failures) or "every check passed")
    return cams


@task(**_cached("design balancing cam", lambda spec: spec.balancer))
def design_balancer(spec: Spec) -> Balance:
    found = balance(spec)
    if found.balancer:
        get_run_logger().info(
            "Ripple from %(ripple_before_nm).4g to %(ripple_after_nm).4g N·m", found.balancer
        )
    return cast(Balance, Completed(name="Skipped", data=found)) if found.status == "skipped" else found


@task(**_plain("export"), retries=2, retry_delay_seconds=[1, 5], retry_condition_fn=_may_pass)
def export_record(design: Design, out: str, force: bool) -> Result:
    context = FlowRunContext.get()
    flow_run = context.flow_run if context else None
    about = {"flow_run_id": str(flow_run.id), "flow_run_name": flow_run.name} if flow_run else None
    result = export(design, Path(out), force, about)
    get_run_logger().info(
        "%s %s", "Unchanged since" if "unchanged" in result.summary else "Wrote", result.record
    )
    publish_design(result)
    return result
