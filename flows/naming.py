"""What a flow's run is called in Prefect."""

from pathlib import Path

from prefect.runtime import flow_run

__all__ = ["run_name"]


def run_name(verb: str) -> str:
    """Names a run of a flow that has a `spec` parameter, as in `design folder 2026-01-31 06:00:00`."""
    return (
        f"{verb} {Path(flow_run.parameters['spec']).stem} {flow_run.scheduled_start_time:%Y-%m-%d %H:%M:%S}"
    )
