"""The balancing stage: choose the phases, design the loaders' cams, and measure what is left."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from threadpoolctl import threadpool_limits

from camwright.analysis.cycle import Cycle
from camwright.balance.loader_law import knocks
from camwright.balance.loaders import SPEED_SHARES, BalancingTask, Loader
from camwright.balance.phasing import least_ripple_phases
from camwright.balance.results import AtSpeed, Balancing, LoaderFigures, Phasing
from camwright.balance.shaft import Shaft
from camwright.balance.sizing import sized_spec
from camwright.errors import InfeasibleError
from camwright.spec import Spec, replace_values
from camwright.spec.balancer import Balancer
from camwright.timing.cyclogram import phases_of
from camwright.units import DEGREE, KILOGRAM, RPM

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

    `refusal` says why no balancer could be made.
    """

    spec: Spec
    cams: dict[str, Spec] = field(default_factory=dict)
    phasing: Phasing | None = None
    balancing: Balancing | None = None
    refusal: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        return "infeasible" if self.refusal else "completed" if self.phasing or self.balancing else "skipped"


def balance(spec: Spec) -> Balance:
    if spec.balancer is None and spec.shaft is None:
        return Balance(spec)
    with threadpool_limits(1):  # the same digits whatever the number of cores
        shaft, phasing = _phased(Shaft.of(spec))
        if spec.balancer is None:
            return Balance(shaft.spec, phasing=phasing)
        try:
            cams, balancing, warnings = _balanced(shaft, spec.balancer)
        except InfeasibleError as error:
            return Balance(shaft.spec, phasing=phasing, refusal=f"{error}.")
        return Balance(shaft.spec, cams, phasing, balancing, warnings=tuple(warnings))


def _phased(shaft: Shaft) -> tuple[Shaft, Phasing | None]:
    spec, given = shaft.spec, None
    if spec.shaft is None:
        return shaft, None
    if any(cam.phase_range for cam in spec.shaft.cams):
        given, chosen = shaft.torque_figures(), least_ripple_phases(shaft)
        spec = replace_values(spec, {f"shaft.cams.{n}.phase": phase for n, phase in enumerate(chosen, 1)})
        shaft = Shaft(spec, shaft.cycles, tuple(phases_of(spec)))
    pairs = zip(shaft.cycles, shaft.phases, strict=True)
    phases = tuple((cycle.spec.name, round(phase / DEGREE, 9)) for cycle, phase in pairs)
    return shaft, Phasing(phases, shaft.torque_figures(), given)


def _refuse_knocks(shaft: Shaft) -> None:
    for cycle in shaft.cycles:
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


def _balanced(shaft: Shaft, balancer: Balancer) -> tuple[dict[str, Spec], Balancing, list[str]]:
    if balancer.loader != "spring":
        _refuse_knocks(shaft)
    task, attempts = BalancingTask(shaft, balancer), []
    for smoothing in _SMOOTHINGS:
        loaders = dict(zip(("balancer", "balancer-spring"), task.loaders(smoothing), strict=False))
        sized = {
            stem: sized_spec(task, loader, f"{shaft.spec.name[:80]}-{stem}")
            for stem, loader in loaders.items()
        }
        attempts.append((loaders, sized))
        if all(passed for _, passed in sized.values()):
            break
    else:
        loaders, sized = attempts[0]
    cams = {stem: spec for stem, (spec, _) in sized.items()}
    # What is left comes from the finished balancing cams' own kinetostatics.
    after = shaft.carrying(*map(Cycle, cams.values()))
    speeds = tuple(
        AtSpeed(
            share,
            round(share * shaft.speed / RPM, 9),
            shaft.torque_figures(share),
            after.torque_figures(share),
        )
        for share in SPEED_SHARES
    )
    figures = tuple(_figures(task, loader) for loader in loaders.values())
    about = Balancing(balancer.loader, shaft.settings.fluctuation, speeds, figures)
    warnings = list(_warnings(task, list(loaders.values()), about))
    if not all(passed for _, passed in sized.values()):
        warnings.append(
            "No balancing cam passes its checks. Shorten the stroke, lighten the loader, or relax its limits."
        )
    return cams, about, warnings


def _warnings(task: BalancingTask, loaders: list[Loader], about: Balancing) -> Iterator[str]:
    kind = task.balancer.loader
    if task.given_mass is None and any(loader.spring for loader in loaders):
        key, unit = ("inertia", "kg·m²") if task.turns else ("mass", "kg")
        assumed = f"{task.own_mass / task.mass_unit:g} {unit}"
        yield f"The spring loader's {key} is assumed to be {assumed}. Give balancer.follower.{key}."
    rows = [row for row in about.speeds if row.share == 1 or (kind == "both" and row.share < 1)]
    worst = max(rows, key=lambda row: row.after.ripple_nm / (row.before.ripple_nm + 1e-12))
    before, after = worst.before.ripple_nm, worst.after.ripple_nm
    if after > _NOTABLE * before:
        outcome = "makes the ripple WORSE, from" if after > before else "lowers the ripple only from"
        weight = " Its own weight adds to the torque, unless balancer.gravity is false." * bool(
            task.weight_per_mass and kind == "inertia"
        )
        speed = worst.rpm
        yield f"At {speed:g} rpm the balancer {outcome} {before:.3g} to {after:.3g} N·m. {_WHY[kind]}{weight}"


def _figures(task: BalancingTask, loader: Loader) -> LoaderFigures:
    travel, own = task.travel, loader.mass / task.mass_unit
    stroke, inertia = (loader.stroke / travel.position, travel.position_unit), own if task.turns else None
    if spring := loader.spring:
        rates = spring.preload / travel.effort, spring.stiffness / travel.stiffness
        return LoaderFigures(*stroke, inertia, None if task.turns else own, spring=rates)
    mass = loader.mass / task.arm**2 / KILOGRAM if task.turns else own  # as a point mass at the arm's end
    working = sum(
        cycle.mean(cycle.efforts.reduced_inertia) * cycle.motion.stroke**2 for cycle in task.shaft.cycles
    )
    return LoaderFigures(*stroke, inertia, mass, math.sqrt(working / (loader.mass * loader.stroke**2)))
