"""A group of cams that are optimised together, with all their variables in one vector.

The speed, the phases, the rules between members and the limits on the drive couple the cams of a shaft. A cam that is
optimised alone is a group of one without any coupling.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.analysis.drive_sizing import driven_shaft
from camwright.mechanism.mechanism import GeometryError
from camwright.optimize.model.borrowed import Borrowed
from camwright.optimize.model.goal import ANY, FASTEST, Aim, Goal
from camwright.optimize.model.variables import ERROR, DesignVariable, Variables, speed_ranges
from camwright.spec import Machine, Spec, replace_values
from camwright.spec.partners import Sharing, with_mates
from camwright.timing.errors import allowance_of, room_at_rest
from camwright.timing.member import MakingError, play_of
from camwright.timing.rules import rules_of
from camwright.units import DEGREE, Floats, Indices

__all__ = ["Group", "Scope"]


@dataclass(frozen=True)
class Scope:
    """A search `with_phase` makes the phase angles least where a cam asks for that.

    A `coupled` one keeps the shaft's rules and limits, and chooses the phases. If it is `timed` too, it chooses the
    angles within their ranges, and the speed where the shaft asks for the highest. An `exact` one leaves the rules no
    room for the errors of the cams.
    """

    with_phase: bool = False
    coupled: bool = False
    timed: bool = False
    exact: bool = False
    warm: bool = False  # The machine is an earlier optimum, so no other start is tried.


class Group:
    """The cams are in the order of their names, so that the order in which they are written never matters.

    A vector holds the speed if that is sought, each cam's phase in degrees if they are coupled, and then the cams' own
    variables. `columns` has the places of each cam's variables in it, with those that it borrows from others.
    """

    def __init__(self, machine: Machine, scope: Scope) -> None:
        self.machine, self.scope = machine, scope
        self.cams = tuple(sorted(machine.cams, key=lambda cam: cam.spec.name))
        self.rules = tuple(rules_of(replace(machine, cams=self.cams)))
        self.fastest = scope.timed and bool(machine.shaft.maximize)
        self.limits_drive = scope.coupled and not all(limit.delegated for limit in machine.drive_limits)
        self.plays, self.allowances = [(0.0, 0.0)] * len(self.cams), [MakingError()] * len(self.cams)
        self.variables = [self.variables_of(index, self.fastest) for index in range(len(self.cams))]
        shared, phased = int(self.fastest), self.cams if scope.coupled else ()
        self.phases = np.arange(shared, shared + len(phased))
        stops = np.cumsum([shared + len(phased), *(own.own - shared for own in self.variables)])
        self.columns = [np.r_[:shared, start:stop] for start, stop in pairwise(stops)]
        self.columns = [np.r_[own, self._lent(index)] for index, own in enumerate(self.columns)]
        self.size = int(stops[-1])
        ranges = np.reshape([cam.phase_range or (cam.phase, cam.phase) for cam in phased], (-1, 2))
        self.low = self.joined([own.low for own in self.variables], ranges[:, 0])
        self.high = self.joined([own.high for own in self.variables], ranges[:, 1])
        self.given = self.joined([own.given for own in self.variables], [cam.phase for cam in phased])

    def variables_of(self, index: int, fastest: bool) -> Variables:
        """Returns one cam's variables, and notes the play and the errors of a member that a rule names."""
        spec, most = self.cams[index].spec, 0.0
        if any(index in rule.pair for rule in self.rules):
            try:
                cycle = Cycle(spec, 720)
                self.plays[index] = (0.0, 0.0) if cycle.simulated else play_of(cycle)
                self.allowances[index] = (
                    MakingError() if self.scope.exact else allowance_of(cycle, self.rules, index)
                )
            except GeometryError:
                cycle = None
            if spec.dynamics:
                most = min(
                    room_at_rest(spec, self.rules, index) - max(self.allowances[index][:2]),
                    spec.limits.position_error or np.inf,
                )
                error = 1.2 * cycle.worst("position_error").value if cycle else most
                spec = replace_values(spec, {ERROR: float(np.clip(error, 1e-3 * most, most))})
        stage, lenders = (self.scope.with_phase, self.scope.timed), self.machine.lenders(self.cams[index])
        borrowed = (
            Borrowed(self.cams[index], lenders, [Variables(each.spec, *stage) for each in lenders])
            if lenders
            else None
        )
        return Variables(spec, *stage, fastest, most, borrowed)

    def _lent(self, index: int) -> Indices:
        """Returns the places of the variables that a cam borrows."""
        if (borrowed := self.variables[index].borrowed) is None:
            return np.empty(0, np.intp)
        lenders = [[cam.stem for cam in self.cams].index(each.stem) for each in borrowed.lenders]
        own = (self.columns[each][self.variables[each].extra : self.variables[each].own] for each in lenders)
        return np.concatenate([self.phases[[index, *lenders]], *own])

    def joined(self, vectors: Sequence[Floats], phases: Floats | Sequence[float] | float) -> Floats:
        """Joins the cams' vectors and their phases into one of the group."""
        x = np.empty(self.size)
        x[self.phases] = phases
        for columns, variables, vector in zip(self.columns, self.variables, vectors, strict=True):
            x[columns[: variables.own]] = vector[: variables.own]
        return x

    def sharings_at(self, x: Floats) -> Sequence[Sharing | None]:
        """Returns for each cam the others that twist its shaft or slow its drive, as a vector designs them."""
        if not (self.machine.twists or self.machine.spec.drive):
            return [None] * len(self.cams)
        specs = [own.spec_at(x[columns]) for own, columns in zip(self.variables, self.columns, strict=True)]
        if self.machine.spec.drive:
            machine = self.machine_at(specs, x)
            driven_shaft(machine.steady)  # raises the reason if one of the mechanisms does not exist
            sharings = {cam.stem: cam.spec.sharing for cam in machine.cams}
            return [sharings[cam.stem] for cam in self.cams]
        cams = (
            replace(cam, spec=spec.with_sharing(spec.sharing._replace(mates=())), phase=phase)
            for cam, spec, phase in zip(self.cams, specs, x[self.phases].tolist(), strict=True)
        )
        return [cam.spec.sharing if cam.spec.sharing.mates else None for cam in with_mates(list(cams))]

    def scales(self, x: Floats) -> Floats:
        pairs = zip(self.variables, self.columns, strict=True)
        return self.joined([own.scales(x[columns]) for own, columns in pairs], 1 / DEGREE)

    def dimensions(self) -> Iterator[tuple[int, int, DesignVariable]]:
        """Yields each dimension with the index of its cam and its place in the group's vector."""
        for cam, (own, columns) in enumerate(zip(self.variables, self.columns, strict=True)):
            yield from ((cam, int(columns[index]), each) for index, each in enumerate(own.dimensions))

    @property
    def angle_steps(self) -> dict[int, float]:
        """These are the steps of the phases and segment angles, by their places in the vector."""
        if not (step := self.scope.coupled and self.machine.shaft.step):
            return {}
        angles = {
            column: each.step or step
            for _, column, each in self.dimensions()
            if each.is_angle and not each.choices
        }
        phases = (
            column for column, cam in zip(self.phases.tolist(), self.cams, strict=True) if cam.phase_range
        )
        return dict.fromkeys(phases, step) | angles

    def admits_given(self) -> bool:
        """Tells whether the machine as written lies within all bounds and sizes."""
        within = ((self.low <= self.given) & (self.given <= self.high))[self.phases].all()
        return bool(within) and all(own.admits_given() for own in self.variables)

    def is_fixed(self, index: int) -> bool:
        """A cam without any freedom only adds its torque and its motion. Its own checks are left to the verdict."""
        asked = self.cams[index].spec.optimize
        free = self.scope.timed or self.variables[index].size or (asked and asked.rollers)
        return self.scope.coupled and not free

    @property
    def objectives(self) -> Aim:
        goals = (ANY if self.is_fixed(i) else Goal.objective_of(cam.spec) for i, cam in enumerate(self.cams))
        return Aim(tuple(goals))

    @property
    def first_aim(self) -> Aim:
        """The highest speed comes first, or else the least phase angles, or else the cams' objectives."""
        if self.fastest:
            return Aim((FASTEST,) * len(self.cams))
        if any(own.phase_angles for own in self.variables):
            return Aim(tuple(Goal("phase angle", dimensions=own.phase_angles) for own in self.variables))
        return self.objectives

    def with_specs(self, specs: Sequence[Spec]) -> Machine:
        """Returns the machine with other specs of its cams, which are given in the group's order."""
        by_stem = {cam.stem: spec for cam, spec in zip(self.cams, specs, strict=True)}
        return self.machine.with_specs(by_stem[cam.stem] for cam in self.machine.cams)

    def machine_at(self, specs: Sequence[Spec], x: Floats) -> Machine:
        """Returns the machine with the cams that were designed for a vector, in its phases and at its speed."""
        machine = self.with_specs([self._finished(index, spec) for index, spec in enumerate(specs)])
        pairs = zip(self.cams, x[self.phases].tolist(), strict=False)
        if phases := {f"{cam.mount}.phase": phase for cam, phase in pairs if cam.phase_range}:
            machine = machine.changed(phases)
        return machine.at_speed(specs[0].speed) if self.fastest else machine

    def _finished(self, index: int, spec: Spec) -> Spec:
        """Restores what was varied for the search's sake only, and makes the angles sum to a lobe exactly."""
        written, variables = self.cams[index].spec, self.variables[index]
        values: dict[str, object] = {ERROR: written.limits.position_error} if variables.errs else {}
        if self.fastest:
            values |= {"speed": written.speed, **speed_ranges(written)}
        if self.scope.timed and variables.spans and 1e-7 < abs(left := spec.period - sum(spec.spans)) < 1e-3:
            span, longest = max((spec.spans[each], each) for each, _, _ in variables.spans)
            values[f"motion.{longest + 1}.{'over' if spec.motion[longest].over else 'dwell'}"] = span + left
        return written if self.is_fixed(index) else replace_values(spec, values)
