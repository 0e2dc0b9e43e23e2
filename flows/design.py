"""One spec through the seven stages."""

from typing import cast

from prefect import flow
from prefect.states import Failed

from camwright.errors import CamwrightError
from camwright.flows.naming import run_name
from camwright.pipeline import Design, shaping_part, to_balance
from camwright.summary import Result
from camwright.tasks import stages

__all__ = ["DesignFailedError", "design_flow"]


class DesignFailedError(CamwrightError):
    """A design that fails a check. Its record is written all the same, without CAD files."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return " ".join(self.result.failures)


@flow(name="camwright-design", flow_run_name=lambda: run_name("design"), persist_result=False)
def design_flow(spec: str, out: str = "artifacts", force: bool = False) -> Result:
    """Design the cam of a spec file, and write its record under `out`."""
    source = stages.load_spec(spec)
    with source.locating():
        synthesized = stages.run(stages.synthesize_motion, shaping_part(source.spec))
        optimized = stages.run(stages.optimize_parameters, synthesized.spec)
        shortened = stages.run(stages.minimize_phase, optimized.spec)
        working = stages.check_forces(shortened, source)
        balance = stages.run(stages.design_balancer, to_balance(shortened, source))
    result = stages.export_record(
        Design(source, synthesized, optimized, shortened, working, balance), out, force
    )
    failure = DesignFailedError(result)
    return result if result.passed else cast(Result, Failed(message=str(failure), data=failure))
