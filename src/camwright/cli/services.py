"""The commands that need Prefect: design and sweep."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

from camwright.cli.output import AsJson, Each, Everything, Out, Output, SpecPath, Strict, command
from camwright.errors import SpecError
from camwright.hosting.settings import cores

Workers = Annotated[
    int | None,
    typer.Option(
        min=1, max=512, metavar="N", help="How many designs run at once. Default: one for each core."
    ),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
]


def require_family(each: Path | None, workers: int | None, scheduler: str | None) -> None:
    if each is None and (workers or scheduler):
        raise SpecError("--workers and --scheduler are for the rows of a table. Add --each, or remove them")
    if workers and scheduler:
        raise SpecError("a cluster has its own workers. Give --workers or --scheduler, not both")


def design(
    spec: SpecPath,
    out: Out = Path("artifacts"),
    force: Annotated[
        bool, typer.Option("--force", help="Make a new version even if nothing has changed.")
    ] = False,
    reason: Annotated[
        str, typer.Option(metavar="TEXT", help="Why this version is made. The record keeps it.")
    ] = "",
    each: Each = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    everything: Everything = False,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Optimise and check a spec, and write a record with the shop's files.

    The record is a numbered folder with the report and the tables. Only if every check passes does it hold drawings,
    DXF, STEP and G-code. The stages run under Prefect, which starts by itself.
    """
    with command(as_json, strict) as output:
        from camwright.record.manifest import Authorship

        require_family(each, workers, scheduler)
        Authorship.of(reason)
        if each is None:
            _design_one(output, everything, spec, out, force, reason)
        else:
            _design_family(output, everything, spec, each, out, force, reason, workers, scheduler)


def _result_of(flow: Callable[..., Any], *parameters: object) -> Any:
    """A design that fails its checks is a failed run, but a result all the same."""
    from camwright.flows.design import DesignFailedError

    try:
        return flow(*(str(each) if isinstance(each, Path) else each for each in parameters))
    except DesignFailedError as failure:
        return failure.result


def _design_one(output: Output, everything: bool, spec: Path, out: Path, *options: object) -> None:
    from camwright.cli.progress import following_stages
    from camwright.flows.session import prefect_session
    from camwright.record.store import require_writable
    from camwright.spec import read_source

    source = read_source(spec)
    require_writable(out)

    def refuse_early() -> None:
        from camwright.preflight import preflight

        preflight(source)

    with (
        following_stages(source.units) as clear,
        prefect_session(
            meanwhile=refuse_early,
            preload=["camwright.flows.design"],
            lost=partial(_design_lost, output, clear),
        ),
    ):
        from camwright.cli.views import show_design
        from camwright.flows.design import design_flow

        result = _result_of(design_flow, spec, out, *options)
    show_design(output, result, source.spec, everything)


def _design_family(
    output: Output, everything: bool, spec: Path, table: Path, out: Path, *options: object
) -> None:
    from camwright.cli.progress import counting
    from camwright.cli.views import show_family
    from camwright.family.table import Family
    from camwright.flows.session import prefect_session
    from camwright.record.store import require_writable

    family = Family.read(spec, table)
    require_writable(out)
    with (
        counting(len(family.rows), "rows") as clear,
        prefect_session(preload=["camwright.flows.family"], lost=partial(_batch_lost, output, clear)),
    ):
        from camwright.flows.family import family_flow

        result = _result_of(family_flow, spec, table, out, *options)
    show_family(output, result, everything)


def _design_lost(output: Output, clear: Callable[[], None], cause: str) -> NoReturn:
    from camwright.record.manifest import Manifest
    from camwright.record.store import stop_writing

    record = stop_writing()
    clear()
    if record is None:
        output.abandon(f"{cause}. No record was written. Run the design again", record=None)
    verdict = "passes" if Manifest.of(record).status == "pass" else "FAILS its checks"
    output.abandon(
        f"{cause}. The record was written, whole, and its design {verdict}: {record}", record=record
    )


def _batch_lost(output: Output, clear: Callable[[], None], cause: str) -> NoReturn:
    from camwright.tasks.cluster import RESUME

    clear()
    output.abandon(f"{cause}. {RESUME}")


def sweep(
    spec: SpecPath,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="PATH=VALUES",
            help="A key and its values: a list 10,12,16, or first:last:count. Give it once for each key.",
        ),
    ],
    minimize: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN",
            help="A figure to keep low, such as peak_torque_nm. Default: stress, size and phase angle.",
        ),
    ] = None,
    maximize: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="A figure to keep high.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = Path("artifacts"),
    as_json: AsJson = False,
) -> None:
    """Design every combination of some values, and find the best trade-offs.

    For example: camwright sweep starter.yaml --vary cam.base_radius=40:60:5 --vary cam.width=12,16
    """
    with command(as_json) as output:
        from camwright.cli.progress import counting
        from camwright.cli.views import show_sweep
        from camwright.flows.session import prefect_session
        from camwright.record.store import require_writable
        from camwright.spec import read_source
        from camwright.sweeping.plan import Plan

        axes: dict[str, Any] = dict(text.partition("=")[::2] for text in vary)
        if len(axes) < len(vary) or not all(axes.values()):
            raise SpecError(
                "write --vary PATH=VALUES once for each path, as in --vary cam.base_radius=40:60:5"
            )
        swept = read_source(spec).spec
        plan = Plan.of(swept, axes)
        plan.goals(minimize or (), maximize or ())
        require_writable(out)
        with (
            counting(len(plan)) as clear,
            prefect_session(preload=["camwright.flows.sweep"], lost=partial(_batch_lost, output, clear)),
        ):
            from camwright.flows.sweep import sweep_flow
            from camwright.tasks.sweep import task_runner

            runner: Any = task_runner(min(workers or cores(), len(plan)), scheduler)
            found = sweep_flow.with_options(task_runner=runner)(str(spec), axes, str(out), minimize, maximize)
        show_sweep(output, found.summary, swept, list(plan.axes))
