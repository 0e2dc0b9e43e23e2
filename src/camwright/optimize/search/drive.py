"""The finite model of the limits on the drive in the exchange method: its load cases, and their refinement."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from camwright.analysis.camshaft import Camshaft
from camwright.kinetostatics.condition import LoadCase
from camwright.optimize.model.couplings import DriveCoupling, relative_margin
from camwright.optimize.model.stacked import GroupRun
from camwright.optimize.search.relaxation import TIGHTENING, CamRelaxation

__all__ = ["DriveRelaxation"]

_MOST_PEAKS, _MOST_CASES = 4, 10


class DriveRelaxation:
    """The model of one descent begins with the worst load cases of its first design.

    Its constraint points are the cams' own, so a peak of the torque is given to the cam with the most torque there.
    """

    def __init__(self, shaft: Camshaft, cams: Sequence[CamRelaxation]) -> None:
        self.shaft, self.cams, self.cases = shaft, cams, list[LoadCase]()
        self.tightening = {each.name: TIGHTENING for each in shaft.requirements}
        self.failures: Counter[str] = Counter()
        for worst in shaft.worst_over(each.measure for each in shaft.requirements):
            self._add_case(worst.condition)

    def coupling(self) -> DriveCoupling:
        models = [cam.model([cam.duty.nearest(case) for case in self.cases]) for cam in self.cams]
        return DriveCoupling(self.shaft, models, dict(self.tightening))

    def refine(self, shaft: Camshaft, run: GroupRun) -> bool:
        """Returns True if a limit is violated, or is active in the model but slack in fact."""
        self.shaft, again = shaft, False
        solved = {limit.name: (margin, multiplier) for limit, margin, multiplier in run.coupled}
        worst_values = shaft.worst_over(each.measure for each in shaft.requirements)
        for each, worst in zip(shaft.requirements, worst_values, strict=True):
            (modelled, multiplier), true = solved[each.name], float(relative_margin(worst.value / each.limit))
            failed = not each.is_met_by(worst.value)
            if not (failed or (multiplier and true > 1e-3)):
                continue
            again, known = True, not self._add_case(worst.condition)
            self.failures[each.name] += failed
            failures, integral = self.failures[each.name], each.measure.name == "rms_torque"
            if failed and not integral:
                self._add_peaks(worst.condition)
            # What more points and load cases do not remove of the model's error is set off against the limit.
            remains = known and (integral or (failures > 1 and modelled - true < 1e-3))
            if remains or not failed or failures > 3:
                self.tightening[each.name] += modelled - true + TIGHTENING * 2**failures
        for cam, cycle in zip(self.cams, shaft.cycles.values(), strict=True):
            cam.resolve(self.cases if again else (), cycle)
        return again

    def _add_case(self, case: LoadCase) -> bool:
        """Returns False if the model has that load case already."""
        (case,) = self.cams[0].at_first_speed([case], next(iter(self.shaft.cycles.values())))
        if new := not any(np.allclose(list(case), list(other), rtol=1e-9) for other in self.cases):
            self.cases = [*self.cases, case][-_MOST_CASES:]
        return new

    def _add_peaks(self, case: LoadCase) -> None:
        shaft, peaks = self.shaft, []
        for torque in np.outer([1, -1], shaft.torque(None, case)):
            _, places, heights = shaft.grid.local_maxima(torque)
            peaks.append(places[np.argsort(-heights)[:_MOST_PEAKS]])
        angles = np.concatenate(peaks)
        owner = np.abs(list(shaft.torques(angles, case).values())).argmax(axis=0)
        for index, (cam, (stem, cycle)) in enumerate(zip(self.cams, shaft.cycles.items(), strict=True)):
            cam.points = cam.points.with_angles(cycle.motion, angles[owner == index] - shaft.phases[stem])
