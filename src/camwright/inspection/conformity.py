"""This module judges whether a measured cam keeps the tolerances of its drawing."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.inspection.following import Following
from camwright.inspection.options import Options
from camwright.inspection.rolling import ANGLES
from camwright.mechanism.flank import to_cam_frame
from camwright.mechanism.jet import dot
from camwright.messages import Message, quantity
from camwright.results import Check
from camwright.results.inspection import DrawingConformity
from camwright.spec.drawing import Demands
from camwright.units import DEGREE, Floats

__all__ = ["Conformity", "conformity"]

_PER_DEGREE = len(ANGLES) // 360
# A turn that leaves more than this share of the error is no error of timing.
_EXPLAINED = 0.8


@dataclass(frozen=True)
class Conformity:
    """`errors` are in mm, square to the surface and positive where there is too much material, at `ANGLES`.

    They are those that remain once the cam is turned by as much of `late`, in degrees, as the drawing allows.
    """

    errors: Floats
    late: float
    demands: Demands

    @property
    def _changes(self) -> Floats:
        return np.asarray(np.roll(self.errors, -_PER_DEGREE // 2) - np.roll(self.errors, _PER_DEGREE // 2))

    def _judged(self) -> Iterator[Check]:
        """Yield a check for each tolerance, named by its key in `drawing`."""
        for key, values, what in (
            ("profile_tolerance", self.errors, "the profile error is"),
            ("change_per_degree", self._changes, "within one degree, the profile's error changes by"),
        ):
            index, limit = int(np.abs(values).argmax()), getattr(self.demands, key)
            size, angle = abs(float(values[index])), round(float(ANGLES[index]) / DEGREE, 6)
            message: str = Message(
                f"{what} ",
                quantity(size, "mm", ".3g"),
                f" at cam angle {angle:.1f}°, and the drawing allows ",
                quantity(limit, "mm"),
                ".",
            )
            yield Check.of(key, size, limit, size <= limit, "mm", "<=", angle, message)
        size, limit = abs(self.late), self.demands.keyway_tolerance
        way = "late" if self.late > 0 else "early"
        message = f"the profile is {size:.3g}° {way}, and the drawing allows {limit:g}°."
        yield Check.of("keyway_tolerance", size, limit, size <= limit, "deg", message=message)

    @property
    def checks(self) -> list[Check]:
        """A default is no demand of the designer's, so it cannot fail a cam."""
        return [check for check in self._judged() if check.name in self.demands.stated]

    @property
    def warnings(self) -> list[str]:
        """Only one cause is told, since a cam that is turned misses its profile too."""
        profile, change, timing = self._judged()
        missed = [c for c in (timing, profile, change) if not c.passed and c.name not in self.demands.stated]
        return [
            Message(
                "Against the usual tolerances that its drawing shows, ",
                check.message,
                f" State drawing.{check.name} to make this a check.",
            )
            for check in missed[:1]
        ]

    def figures(self) -> DrawingConformity:
        profile, change, timing = judged = list(self._judged())
        within = all(check.passed for check in judged)
        return DrawingConformity(
            within=within,
            profile_error_mm=profile.value,
            profile_error_at_deg=profile.cam_angle_deg,
            change_per_degree_mm=change.value,
            change_at_deg=change.cam_angle_deg,
            timing_error_deg=self.late,
            limits={check.name: check.limit for check in judged},
            text=Message(
                f"It is {'within' if within else 'outside'} its drawing: the profile's error is ",
                quantity(profile.value or 0.0, "mm", ".4f"),
                " (allowed ",
                quantity(profile.limit, "mm"),
                "), it changes by ",
                quantity(change.value or 0.0, "mm", ".4f"),
                " per degree (allowed ",
                quantity(change.limit, "mm"),
                f"), and the timing is {timing.value:.2f}° off (allowed {timing.limit:g}°).",
            ),
        )


def _errors(planned: Cycle, following: Following, options: Options) -> Callable[[float], Floats]:
    """Return the errors as a function of the cam's delay, in radians.

    A profile also shows what its follower bridges.
    """
    kinematics = planned.efforts_at(ANGLES).kinematics
    flank = next(each for each in kinematics.flanks if each.name == options.flank)
    if (surface := following.surface) is None:
        leverage = dot(flank.normal, flank.drift)

        def of_lift(late: float) -> Floats:
            """A table counts from its own lowest position, so it cannot show an error in size."""
            residuals = following.resting(ANGLES + late) - kinematics.sample.position
            return np.asarray((residuals - residuals.mean()) * leverage)

        return of_lift
    curve, outside = flank.point + options.probe_radius * flank.normal, -1 if flank.name == "outer" else 1
    return lambda late: -outside * surface.distances(to_cam_frame(curve, ANGLES + late, flank.sense))


def conformity(planned: Cycle, demands: Demands, following: Following, options: Options) -> Conformity:
    """The timing is the turn that leaves the least squares of the errors."""
    errors = _errors(planned, following, options)
    left = plain = errors(0.0)
    late = 0.0
    for _ in range(8):
        jacobian = (errors(late + 1e-4) - left) / 1e-4
        step = float(np.clip(-(jacobian @ left) / (jacobian @ jacobian + 1e-12), -0.3, 0.3))
        left = errors(late := late + step)
        if abs(step) < 1e-4:
            break
    most = demands.keyway_tolerance * DEGREE
    turned = left if abs(late) <= most else errors(float(np.clip(late, -most, most)))
    if abs(late) > most and left.std() > _EXPLAINED * plain.std():
        late = 0.0
    return Conformity(min(plain, turned, key=lambda each: np.abs(each).max()), late / DEGREE, demands)
