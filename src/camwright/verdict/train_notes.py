"""What the result says of a follower train: by which method its forces were found, and what that leaves out."""

import math
from collections.abc import Iterator

from camwright.analysis.cycle import Cycle
from camwright.measures import MEASURES
from camwright.messages import Message, figure, quantity
from camwright.results import Rigidity
from camwright.spec.partners import softest_shaft
from camwright.verdict.rigidity import DAMPING, ERROR

__all__ = ["train_assumptions", "train_warnings"]

# A member that gets less than this share of its greatest load has not done its work.
_REACHED = 0.95


def train_assumptions(cycle: Cycle, needed: Rigidity | None) -> Iterator[str]:
    if cycle.spec.dynamics:
        yield from _about_method(cycle, cycle.spec.dynamics.damping)
        yield _about_shaft(cycle)
        return
    yield from _about_rigid_links(cycle, needed)
    yield from _about_rigid_gaps(cycle)


def _about_method(cycle: Cycle, damping: float) -> Iterator[str]:
    train = f"The follower train is one spring with {damping:.1%} of critical damping."
    if not cycle.simulated:
        yield f"{train} No gap opens, so its figures are those of the linear solution, in its periodic steady state."
    else:
        yield (
            f"{train} Its figures come from a simulation in time, because {cycle.simulated}. Contacts carry "
            "no tension, and standstill is simulated as a very low speed."
        )
        worst = cycle.worst_in_duty("normal_force").condition
        if rattling := next(
            (each for each in (cycle.nominal, worst) if not cycle.simulation.repeats(each)), None
        ):
            yield (
                f"At {rattling} the motion does not repeat from turn to turn. Each figure is the worst of many turns, "
                "and a longer run may exceed it by a tenth."
            )
    if cycle.mechanism.lash:
        yield "The member lands on a rigid seat, without rebound. Within the lash there is no force, and no jump."
    if cycle.mechanism.friction.acts:
        yield "Friction acts between the cam and the train's spring, so it adds to the contact force, not to the lag."


def _about_shaft(cycle: Cycle) -> str:
    mates = [each.spec for each in cycle.spec.sharing.mates]
    if (twist := softest_shaft([cycle.spec, *mates])) is None:
        return "The camshaft is rigid."
    torque = "The torque is taken at the cam, and excludes the torque that accelerates shaft_inertia."
    if not mates:
        return f"The camshaft twists too. {torque}"
    rigid = ", ".join(sorted(each.name for each in mates if not each.dynamics))
    return Message(
        "All working cams twist the camshaft as one, by the sum of their torques. It is the softest that they state, "
        "with ",
        quantity(twist.shaft_stiffness or 0.0, "N·m/deg"),
        " and ",
        quantity(twist.shaft_inertia, "kg·m²"),
        f". A balancer and a measured torque do not twist it. {torque}",
        f" The figures of {rigid} leave the twist out, since they have no dynamics section." * bool(rigid),
    )


def _about_rigid_links(cycle: Cycle, needed: Rigidity | None) -> Iterator[str]:
    mechanism = cycle.mechanism
    if cycle.spec.partners:
        yield "All links are rigid. Elasticity is not modelled where several cams drive one linkage."
    elif needed and needed.natural_frequency_hz and needed.stiffness:
        gaps = mechanism.lash or mechanism.surface.clearance
        yield "All links are rigid. To count a follower train's elasticity, add a dynamics section."
        yield Message(
            f"{'Impacts apart, the' if gaps else 'The'} rigid forces hold within {ERROR:.0%} if the train's natural "
            f"frequency is above {needed.natural_frequency_hz:,.0f} Hz, a stiffness of ",
            figure(needed.stiffness, needed.stiffness_unit, 3),
            f", with {DAMPING:.0%} damping.",
        )
        slope = float(abs(cycle.efforts.load_slope).max()) / mechanism.travel.stiffness
        if slope > ERROR * needed.stiffness / 5:
            yield Message(
                "The load changes by up to ",
                quantity(slope, needed.stiffness_unit, ",.0f"),
                " of the member's travel. A train that yields lags behind the cam, and the member's load "
                "then differs from the rigid result.",
            )
    elif needed:
        why = (
            "the steps in the motion excite it. Add a dynamics section, or use laws without steps"
            if cycle.motion.joints
            else "the least vibration uses up the margin. Add a dynamics section"
        )
        yield f"All links are rigid, but no train is stiff enough for the forces to hold within {ERROR:.0%}: {why}."
    if math.isinf(mechanism.loading.steepest(mechanism.stroke)):
        yield (
            "The load steps at a position. That excites vibration in any real follower train, which a rigid "
            "analysis leaves out."
        )


def _about_rigid_gaps(cycle: Cycle) -> Iterator[str]:
    travel, more = (
        cycle.mechanism.travel,
        " Add a dynamics section to simulate it." * (not cycle.spec.partners),
    )
    for name, unit, what in (
        ("lash_speed", travel.position_unit, "The lash closes"),
        ("crossover_impact", "mm", "The roller crosses its clearance and lands"),
    ):
        if MEASURES[name].applies(cycle.spec) and (speed := cycle.worst_in_duty(name).value):
            yield Message(
                f"{what} at up to ",
                quantity(speed, f"{unit}/s", ".3g"),
                ". The rigid forces leave out that impact, which adds about the speed times √(stiffness × mass), and "
                f"so grows with a stiffer train. They leave out any bounce after it too.{more}",
            )
        elif MEASURES[name].applies(cycle.spec):
            yield (
                "With rigid links the roller stays on one flank, but vibration could carry it across the "
                f"clearance.{more}"
            )
    if cycle.mechanism.lash:
        yield "Within the lash, the rigid forces are those of a follower that stays on the cam."


def train_warnings(cycle: Cycle) -> Iterator[str]:
    yield from _load_not_reached(cycle)
    stated = cycle.spec.dynamics
    twist = softest_shaft([cycle.spec, *(each.spec for each in cycle.spec.sharing.mates)])
    keys = "shaft_stiffness", "shaft_inertia", "shaft_damping"
    if (
        stated
        and stated.shaft_stiffness
        and (others := [k for k in keys if getattr(stated, k) != getattr(twist, k)])
    ):
        yield (
            "All cams share one shaft, and another cam states a softer one, which overrides this cam's "
            f"dynamics.{' and '.join(others)}. Give every cam the same values."
        )


def _load_not_reached(cycle: Cycle) -> Iterator[str]:
    """A press whose train yields stops short of the position at which its load is greatest."""
    if not (cycle.train and cycle.train.steep):
        return
    sample, mechanism = cycle.efforts.kinematics.sample, cycle.mechanism
    loading, travel, asked = mechanism.loading, mechanism.travel, float(cycle.efforts.load.max())
    for condition in dict.fromkeys((cycle.worst_in_duty("position_error").condition, cycle.nominal)):
        error = mechanism.follower.orientation * cycle.forces_at(None, condition).error
        reached = float(loading.at(sample.position + error, sample.heading).max())
        if condition.load and asked > 0 and reached < _REACHED * asked:
            yield Message(
                f"The member does not reach its load at {condition}. It lags by ",
                quantity(-error[cycle.efforts.load.argmax()] / travel.position, travel.position_unit, ".3g"),
                ", and so exerts ",
                quantity(condition.load * reached / travel.effort, travel.effort_unit, ",.5g"),
                " of the ",
                quantity(condition.load * asked / travel.effort, travel.effort_unit, ",.5g"),
                " that the load's table has at the intended position. Stiffen the train, or lengthen the stroke.",
            )
            return
