"""The balancing stage: choose the phases, design the loaders' cams, and measure what is left."""

from dataclasses import dataclass, field, replace

from threadpoolctl import threadpool_limits

from camwright.analysis.camshaft import Camshaft
from camwright.analysis.cycle import Cycle
from camwright.balance.fit import Loader
from camwright.balance.loader_law import knocks
from camwright.balance.loaders import BalancingTask
from camwright.balance.sizing import plain_roller_mass, riding_mass, sized_spec
from camwright.balance.verdict import balancer_assumptions, balancer_figures, balancer_warnings
from camwright.errors import InfeasibleError
from camwright.messages import message_of
from camwright.optimize.stages import searched_again
from camwright.results.shaft import BalancerFigures
from camwright.results.stages import Status
from camwright.spec import AnySpec, Machine, Spec
from camwright.spec.balancer import BALANCER_STEMS, Balancer
from camwright.timing.phasing import is_free, least_ripple_phases
from camwright.units import DEGREE
from camwright.verdict.checks import run_checks
from camwright.verdict.shaft import torque_figures

__all__ = ["Balance", "balance"]

# Weights of the loader's jerk in the fit, tried in turn until its cam can be made.
_SMOOTHINGS = (1e-10, 1e-7, 1e-5, 1e-3)
# A spring loader whose roller and coil outweigh it is designed again, with this many times their mass.
_WEIGHINGS, _WITH_CARRIER = 3, 1.5
# A mass that is left open must be at least this many times theirs.
_WITH_LEAST_CARRIER = 1.25
_NONE_PASSES = (
    "No balancing cam passes its checks. Shorten the stroke, lighten the loader, or relax its limits."
)
_GOOD_LAWS = "Use harmonic (without dwells), poly345, cycloidal or modified_sine"


@dataclass(frozen=True)
class Balance:
    """`spec` has the phases that were chosen. `cams` are the balancing cams' specs, by the stem of their files.

    `given_ripple` is the ripple in the phases as written, if any could move. `refusal` says why there is no balancer.
    """

    spec: AnySpec
    status: Status = "skipped"
    given_ripple: float | None = None
    cams: dict[str, Spec] = field(default_factory=dict)
    figures: BalancerFigures | None = None
    refusal: str = ""
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()


def balance(spec: AnySpec) -> Balance:
    machine = Machine.of(spec)
    movable = any(map(is_free, machine.cams))
    if not (movable or spec.balancer):
        return Balance(spec, "completed" if machine.reports_shaft else "skipped")
    with threadpool_limits(1):  # the same digits whatever the number of cores
        given = Camshaft(machine)
        shaft = least_ripple_phases(given) if movable else given
        shaft = Camshaft(shaft.machine) if movable and spec.drive else shaft
        phased = Balance(
            shaft.machine.spec, "completed", torque_figures(given).ripple_nm if movable else None
        )
        try:
            return _balanced(shaft, spec.balancer, phased) if spec.balancer else phased
        except InfeasibleError as error:
            return replace(phased, status="infeasible", refusal=message_of(error) + ".")


def _refuse_knocks(shaft: Camshaft) -> None:
    for cycle in shaft.cycles.values():
        if cycle.efforts.reduced_inertia.max() == 0:
            continue
        for joint in cycle.motion.joints:
            if joint.velocity:
                raise InfeasibleError(
                    f"the velocity of {cycle.spec.name} steps at {joint.angle / DEGREE:.4g}°, so an inertia loader "
                    f"would knock there. {_GOOD_LAWS}"
                )
        for number, move in enumerate(cycle.motion.moves, 1):
            inside = any(
                move.start - 1e-9 <= joint.angle <= move.start + move.span + 1e-9
                for joint in cycle.motion.joints
            )
            if move.law and inside and knocks(move.law):
                raise InfeasibleError(
                    f"the acceleration of segment {number} of {cycle.spec.name} ({move.law.name}) steps at its peak "
                    f"velocity, so an inertia loader would need an infinite acceleration there and knock. {_GOOD_LAWS}"
                )


def _weighed(task: BalancingTask, smoothing: float) -> tuple[list[Loader], dict[str, tuple[Spec, bool]]]:
    """Design the loaders and their cams, and again with a heavier spring loader while its parts outweigh it."""
    name = task.shaft.machine.spec.name[:80]
    for left in reversed(range(_WEIGHINGS)):
        loaders = task.loaders(smoothing)
        pairs = zip(BALANCER_STEMS, loaders, strict=False)
        sized = {stem: sized_spec(task, loader, f"{name}-{stem}") for stem, loader in pairs}
        if not (loaders[-1].spring and left):
            break
        spec = sized[BALANCER_STEMS[len(loaders) - 1]][0]
        parts = riding_mass(task, spec) + (plain_roller_mass(task, spec) if task.given_mass is None else 0.0)
        if parts * (1.0 if task.given_mass else _WITH_LEAST_CARRIER) <= loaders[-1].mass:
            break
        task.own_mass = float(f"{_WITH_CARRIER * parts:.2g}")
    return loaders, sized


def _designed(task: BalancingTask) -> tuple[list[Loader], dict[str, Spec], bool]:
    """Return the loaders, their cams by stem, and whether those pass."""
    attempts = []
    for smoothing in _SMOOTHINGS:
        loaders, sized = _weighed(task, smoothing)
        attempts.append((loaders, {stem: spec for stem, (spec, _) in sized.items()}))
        if all(passed for _, passed in sized.values()):
            return *attempts[-1], True
    return *attempts[0], False


def _shafts(machine: Machine, known: Camshaft) -> tuple[Camshaft, Camshaft]:
    """Return a machine's shaft without its balancing cams and with them. With a drive, the working cams feel those."""
    before = Camshaft(machine) if machine.spec.drive else known
    return before, before.carrying({stem: Cycle(spec) for stem, spec in machine.loaders.items()})


def _fails(shaft: Camshaft) -> bool:
    return not all(check.passed for cycle in shaft.cycles.values() for check in run_checks(cycle))


def _balanced(shaft: Camshaft, balancer: Balancer, phased: Balance, may_search: bool = True) -> Balance:
    if balancer.loader != "spring":
        _refuse_knocks(shaft)
    fluctuation = shaft.drive.worst(shaft.drive.running_cases())["fluctuation"].value if shaft.drive else 0.0
    task = BalancingTask(Camshaft(shaft.machine.steady) if shaft.drive else shaft, balancer, fluctuation)
    loaders, cams, passed = _designed(task)
    machine = Machine.of(shaft.machine.spec, cams)
    before, after = _shafts(machine, shaft)
    if shaft.drive and may_search and _fails(before) and not _fails(shaft):
        # The searches left the cams on their limits, and the balancer has changed the speed that they feel.
        machine = searched_again(machine)
        phased = replace(phased, spec=machine.spec)
        if machine.speed != shaft.machine.speed:
            return _balanced(Camshaft(Machine.of(machine.spec)), balancer, phased, may_search=False)
        before, after = _shafts(machine, shaft)
    figures = balancer_figures(task, loaders, before, after)
    warnings = [*balancer_warnings(task, figures, before, after), *[_NONE_PASSES] * (not passed)]
    assumptions = tuple(balancer_assumptions(task, loaders, after))
    return replace(phased, cams=cams, figures=figures, warnings=tuple(warnings), assumptions=assumptions)
