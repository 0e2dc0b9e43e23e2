"""The balancing stage: choose the phases, design the loaders' cams, and measure what is left."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from threadpoolctl import threadpool_limits

from camwright.analysis.camshaft import Camshaft
from camwright.analysis.cycle import Cycle
from camwright.balance.loader_law import knocks
from camwright.balance.loaders import SPEED_SHARES, BalancingTask, Loader
from camwright.balance.sizing import sized_spec
from camwright.errors import InfeasibleError
from camwright.messages import Message, message_of, quantities, quantity
from camwright.results.shaft import BalancedTorque, BalancerFigures, LoaderFigures, SpringLoaderFigures
from camwright.results.stages import Status
from camwright.spec import AnySpec, Machine, Spec
from camwright.spec.balancer import BALANCER_STEMS, Balancer
from camwright.timing.phasing import is_free, least_ripple_phases
from camwright.units import DEGREE, KILOGRAM, RPM
from camwright.verdict.shaft import torque_figures

__all__ = ["Balance", "balance"]

# Weights of the loader's jerk in the fit, tried in turn until its cam can be made.
_SMOOTHINGS = (1e-10, 1e-7, 1e-5, 1e-3)
# More than this share of the ripple left gets a warning.
_NOTABLE = 0.05
_WHY = {
    "inertia": "An inertia loader cancels only what grows with speed, and all of that only where rise and return "
    "hold the same kinetic energy. Try loader: spring or both.",
    "spring": "Try a shorter stroke or a lighter loader.",
    "both": "An inertia loader cancels all only where rise and return hold the same kinetic energy. For one speed, "
    "loader: spring does better.",
}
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


def _balanced(shaft: Camshaft, balancer: Balancer, phased: Balance) -> Balance:
    if balancer.loader != "spring":
        _refuse_knocks(shaft)
    task, attempts = BalancingTask(shaft, balancer), []
    for smoothing in _SMOOTHINGS:
        loaders = dict(zip(BALANCER_STEMS, task.loaders(smoothing), strict=False))
        sized = {
            stem: sized_spec(task, loader, f"{shaft.machine.spec.name[:80]}-{stem}")
            for stem, loader in loaders.items()
        }
        attempts.append((loaders, sized))
        if all(passed for _, passed in sized.values()):
            break
    else:
        loaders, sized = attempts[0]
    cams = {stem: spec for stem, (spec, _) in sized.items()}
    # What is left comes from the finished balancing cams' own kinetostatics.
    after = shaft.carrying({stem: Cycle(spec) for stem, spec in cams.items()})
    speeds = [
        BalancedTorque.of(
            share,
            round(share * shaft.speed / RPM, 9),
            torque_figures(shaft, share),
            torque_figures(after, share),
        )
        for share in SPEED_SHARES
    ]
    each = [_figures(task, loader) for loader in loaders.values()]
    figures = BalancerFigures(
        **{key: getattr(each[0], key) for key in LoaderFigures.model_fields},
        **speeds[SPEED_SHARES.index(1)].values,
        loader=balancer.loader,
        fluctuation=shaft.machine.shaft.fluctuation,
        speeds=speeds,
        spring=each[-1] if isinstance(each[-1], SpringLoaderFigures) else None,
    )
    warnings = list(_warnings(task, figures))
    if not all(passed for _, passed in sized.values()):
        warnings.append(
            "No balancing cam passes its checks. Shorten the stroke, lighten the loader, or relax its limits."
        )
    model = f"Where balancer leaves them open, its cam and loader are like those of {task.working.name}."
    assumptions = (model,) * (len(shaft.cycles) > 1)
    return replace(phased, cams=cams, figures=figures, warnings=tuple(warnings), assumptions=assumptions)


def _warnings(task: BalancingTask, figures: BalancerFigures) -> Iterator[str]:
    kind = task.balancer.loader
    if task.given_mass is None and figures.spring:
        key, unit = ("inertia", "kg·m²") if task.turns else ("mass", "kg")
        assumed = quantity(task.own_mass / task.mass_unit, unit)
        yield Message(
            f"The spring loader's {key} is assumed to be ", assumed, f". Give balancer.follower.{key}."
        )
    rows = [row for row in figures.speeds if row.speed_share == 1 or (kind == "both" and row.speed_share < 1)]
    worst = max(rows, key=lambda row: row.ripples[1] / (row.ripples[0] + 1e-12))
    before, after = worst.ripples
    if after > _NOTABLE * before:
        outcome = "makes the ripple WORSE, from" if after > before else "lowers the ripple only from"
        weight = " Its own weight adds to the torque, unless balancer.gravity is false." * bool(
            task.weight_per_mass and kind == "inertia"
        )
        change = quantities((before, after), "N·m", " to ", ".3g")
        yield Message(
            f"At {worst.speed_rpm:g} rpm the balancer {outcome} ", change, f". {_WHY[kind]}{weight}"
        )


def _figures(task: BalancingTask, loader: Loader) -> LoaderFigures:
    travel, own = task.travel, loader.mass / task.mass_unit
    plain = LoaderFigures(
        stroke=loader.stroke / travel.position,
        stroke_unit=travel.position_unit,
        loader_inertia_kg_m2=own if task.turns else None,
        loader_mass_kg=None if task.turns else own,
    )
    if spring := loader.spring:
        preload, stiffness = spring.preload / travel.effort, spring.stiffness / travel.stiffness
        return SpringLoaderFigures(**dict(plain), preload=preload, stiffness=stiffness)
    mass = loader.mass / task.arm**2 / KILOGRAM if task.turns else own  # as a point mass at the arm's end
    working = sum(c.mean(c.efforts.reduced_inertia) * c.motion.stroke**2 for c in task.shaft.cycles.values())
    parameter = math.sqrt(working / (loader.mass * loader.stroke**2))
    return plain.model_copy(update={"loader_mass_kg": mass, "energy_parameter": parameter})
