"""The results of a drive. A motor's torques are at its own shaft, and the gearbox's at the camshaft."""

from camwright.results.base import Omitted, ResultModel
from camwright.results.checks import Condition

__all__ = ["DriveFigures", "MotorFigures", "RunningFigures", "WorstRunning"]


class MotorFigures(ResultModel):
    name: str
    power_w: float
    speed_rpm: float
    synchronous_speed_rpm: float
    inertia_kg_m2: float
    rated_torque_nm: float
    breakdown_torque_nm: float


class RunningFigures(ResultModel):
    """The `fluctuation` is the camshaft's range of speed over its mean. It is None where the shaft stalls."""

    fluctuation: float | None
    min_speed_rpm: float
    max_speed_rpm: float
    rms_torque_nm: float
    peak_torque_nm: float
    min_gear_torque_nm: float
    max_gear_torque_nm: float


class WorstRunning(RunningFigures):
    """Each figure is at its worst over the duty's running speeds, under its entry in `conditions`."""

    conditions: dict[str, Condition]


class DriveFigures(RunningFigures):
    motor: MotorFigures
    ratio: float
    efficiency: float
    flywheel_kg_m2: float
    start_torque_nm: float
    run_up_s: float
    duty: Omitted[WorstRunning] = None
