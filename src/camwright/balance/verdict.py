"""What a balancer achieves, from the analysis of the finished cams, and what its signer must know of it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from camwright.analysis.camshaft import Camshaft
from camwright.balance.fit import Loader
from camwright.balance.loaders import SPEED_SHARES, BalancingTask
from camwright.balance.torques import smooth_torque
from camwright.kinetostatics.condition import LoadCase
from camwright.measures import MEASURES
from camwright.messages import Aside, Message, quantities, quantity
from camwright.results.shaft import (
    BalancedDuty,
    BalancedTorque,
    BalancerFigures,
    LoaderFigures,
    SpringLoaderFigures,
)
from camwright.units import KILOGRAM, KILOGRAM_SQUARE_METRE, NEWTON_METRE, RPM, STEEL_DENSITY
from camwright.verdict.shaft import torque_figures, worst_torque

__all__ = ["balanced_duty", "balancer_assumptions", "balancer_figures", "balancer_warnings"]

# A design for one condition should leave no more than the first share of the ripple, and one for a duty the second.
_NOTABLE, _USEFUL = 0.05, 0.85
# A condition counts as worse if its ripple grows by this share of the worst one without the balancer.
_WORSE = 0.02
_LARGER = 1.2
_WHY = {
    "inertia": "An inertia loader cancels only what grows with speed, and all of that only where rise and return "
    "hold the same kinetic energy. Try loader: spring or both.",
    "spring": "Try a shorter stroke or a lighter loader.",
    "both": "An inertia loader cancels all only where rise and return hold the same kinetic energy. For one speed, "
    "loader: spring does better.",
}


def balanced_duty(before: Camshaft, after: Camshaft) -> BalancedDuty:
    return BalancedDuty.of(worst_torque(before), worst_torque(after))


def _loader_figures(task: BalancingTask, loader: Loader) -> LoaderFigures:
    travel, own = task.travel, float(f"{loader.mass / task.mass_unit:.12g}")
    plain = LoaderFigures(
        stroke=float(f"{loader.stroke / travel.position:.12g}"),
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


def balancer_figures(
    task: BalancingTask, loaders: Sequence[Loader], before: Camshaft, after: Camshaft
) -> BalancerFigures:
    speeds = [
        BalancedTorque.of(
            share,
            round(share * before.speed / RPM, 9),
            torque_figures(before, share),
            torque_figures(after, share),
        )
        for share in SPEED_SHARES
    ]
    each = [_loader_figures(task, loader) for loader in loaders]
    return BalancerFigures(
        **{key: getattr(each[0], key) for key in LoaderFigures.model_fields},
        **speeds[SPEED_SHARES.index(1)].values,
        loader=task.balancer.loader,
        fluctuation=before.machine.shaft.fluctuation,
        speeds=speeds,
        spring=each[-1] if isinstance(each[-1], SpringLoaderFigures) else None,
        duty=balanced_duty(before, after) if before.has_duty else None,
    )


def _change(before: float, after: float) -> Message:
    return quantities((before, after), "N·m", " to ", ".3g" if max(before, after) < 1e3 else ".0f")


def _left(task: BalancingTask, after: Camshaft) -> Iterator[str]:
    """A design without a duty is judged by what it could cancel, which a train's ringing is not."""
    kind, angles = task.balancer.loader, after.grid.points
    speeds = [share * after.speed for share in SPEED_SHARES if share == 1 or (kind == "both" and share < 1)]
    cases = LoadCase.batch(map(LoadCase, speeds))
    old, new = (
        np.ptp(smooth_torque(each, angles, cases), axis=1) / NEWTON_METRE for each in (task.shaft, after)
    )
    if new[worst := int((new / (old + 1e-12)).argmax())] > _NOTABLE * old[worst]:
        outcome = "makes the ripple WORSE, from" if new[worst] > old[worst] else "lowers the ripple only from"
        weight = " Its own weight adds to the torque, unless balancer.gravity is false." * bool(
            task.weight_per_mass and kind == "inertia"
        )
        change = _change(old[worst], new[worst])
        yield Message(
            f"At {speeds[worst] / RPM:g} rpm the balancer {outcome} ", change, f". {_WHY[kind]}{weight}"
        )


def _made_worse(task: BalancingTask, duty: BalancedDuty, before: Camshaft, after: Camshaft) -> Iterator[str]:
    cases = after.duty.lattice(speeds=5, loads=5)
    old, new = (
        np.ptp(each.screened(LoadCase.batch(cases)).torque, axis=1) / NEWTON_METRE for each in (before, after)
    )
    index, (worst_old, worst_new) = int((new - old).argmax()), duty.ripples
    if worse := new[index] - old[index] > _WORSE * worst_old:
        cure = (
            "Narrow the duty if the machine never runs so."
            if task.over_duty
            else "Remove balancer.at to lower that."
        )
        yield Message(
            f"At {cases[index]} the balancer makes the ripple worse, from ",
            _change(old[index], new[index]),
            ". The worst over the duty goes from ",
            _change(worst_old, worst_new),
            f". {cure}",
        )
    if task.over_duty and not worse and worst_new > _USEFUL * worst_old:
        yield Message(
            "The balancer takes the worst ripple over the duty only from ",
            _change(worst_old, worst_new),
            ". Try another loader, or a flywheel in its place.",
        )


def _radii(task: BalancingTask, after: Camshaft) -> tuple[float, float]:
    """Return the radius of the largest balancing cam, and its width."""
    own = (cycle for stem, cycle in after.cycles.items() if stem not in task.shaft.cycles)
    return max((cycle.worst("max_radius").value, cycle.spec.cam.width) for cycle in own)


def _larger(task: BalancingTask, radius: float) -> Message:
    radii = quantities((radius, task.largest_radius), "mm", " against ", ".4g")
    return Message("The balancing cam is larger than the cams that it serves: its radius is ", radii, ".")


def balancer_warnings(
    task: BalancingTask, figures: BalancerFigures, before: Camshaft, after: Camshaft
) -> Iterator[str]:
    if task.given_mass is not None and task.own_mass > task.given_mass and figures.spring:
        stated, real = (
            quantity(each / task.mass_unit, task.mass_name[1], ".3g")
            for each in (task.given_mass, task.own_mass)
        )
        yield Message(
            "The loader's roller and spring alone outweigh its ", stated, ", so it is designed with ", real,
            f". Correct balancer.follower.{task.mass_name[0]}.",
        )  # fmt: skip
    if (closure := task.balancer.closure) and closure.reserve is not None:
        stated_only = closure.preload or closure.stiffness or not closure.coil
        yield (Message if stated_only else Aside)(
            "The torque to be cancelled sizes the loader's spring, so balancer.closure.reserve is not used, nor any "
            "preload or stiffness beside it."
        )
    if not task.over_duty:
        yield from _left(task, after)
    if figures.duty:
        yield from _made_worse(task, figures.duty, before, after)
    for stem, cycle in after.cycles.items():
        limits = cycle.spec.limits
        usual = limits.pressure_angle and (limits.contact_stress or limits.cam_life)
        if stem not in task.shaft.cycles and not usual:
            angle, stress = cycle.worst_over(MEASURES[name] for name in ("pressure_angle", "contact_stress"))
            yield Message(
                f"No cam for {stem} meets the usual limits, so they were dropped. It has a pressure angle of "
                f"{angle.value:.3g}° and a contact stress of ",
                quantity(stress.value, "MPa", ".0f"),
                ". Check the loader's stroke of ",
                quantity(cycle.motion.stroke / task.travel.position, task.travel.position_unit, ".4g"),
                ", or state the limits that it must keep in balancer.limits.",
            )
    radius, width = _radii(task, after)
    if radius > _LARGER * task.largest_radius and not task.balancer.limits.max_radius:
        yield (
            _larger(task, radius)
            + " Shorten its stroke or relax its limits, or state balancer.limits.max_radius."
        )
    flywheel = (figures.duty or figures).values["flywheel_before_kg_m2"] or 0.0
    if (
        flywheel * KILOGRAM_SQUARE_METRE <= STEEL_DENSITY * math.pi / 2 * radius**4 * width
        and not after.requirements
    ):
        yield Message(
            f"A flywheel alone would keep the speed fluctuation within {figures.fluctuation:g}. It needs ",
            quantity(flywheel, "kg·m²", ".3g"),
            ", which a steel disc of the balancing cam's size has. Keep the balancer only if the torque itself "
            "must be even, and then state shaft.limits.ripple.",
        )


def balancer_assumptions(task: BalancingTask, loaders: Sequence[Loader], after: Camshaft) -> Iterator[str]:
    if len(task.shaft.cycles) > 1:
        yield (
            "Whatever the balancer section does not state about its cam and loader is taken from "
            f"{task.working.name}."
        )
    aim = "the least worst ripple over the duty" if task.over_duty else "the spec's own load and speed"
    rings = any(cycle.train for cycle in task.shaft.cycles.values())
    yield (
        f"The balancer is designed for {aim}."
        + " It does not cancel the vibration of the follower trains, but its figures include that." * rings
    )
    for loader in loaders:
        mass = quantity(loader.mass / task.mass_unit, task.mass_name[1], ".4g")
        yield Message(
            f"The {loader.kind} loader has a stroke of ",
            quantity(loader.stroke / task.travel.position, task.travel.position_unit, ".4g"),
            f". It must be built with a moving {task.mass_name[0]} of ", mass,
            ", which includes its roller and a third of any coil.",
        )  # fmt: skip
    if not after.has_duty and any(cycle.spec.is_loaded for cycle in task.shaft.cycles.values()):
        empty = replace(after.nominal, load=0.0)
        old, new = (float(np.ptp(each.torque(None, empty))) / NEWTON_METRE for each in (task.shaft, after))
        yield Message(
            "With no load, the balancer changes the ripple from ",
            _change(old, new),
            ". Add a duty to design for that case.",
        )
    radius = _radii(task, after)[0]
    if task.largest_radius < radius and (
        radius <= _LARGER * task.largest_radius or task.balancer.limits.max_radius
    ):
        yield _larger(task, radius)
