"""What the model takes for granted about one design."""

import cmath
import math
from collections.abc import Iterator

from camwright.analysis.cycle import Cycle
from camwright.measures import MEASURES
from camwright.measures.fatigue import outlasts_the_data
from camwright.measures.film import running_speed
from camwright.mechanism.mechanism import Mechanism
from camwright.messages import Message, quantity
from camwright.parts.materials import KNOWN_CYCLES
from camwright.results import Rigidity
from camwright.spec import Spec
from camwright.units import RPM
from camwright.verdict.train_notes import train_assumptions

__all__ = ["assumptions"]


def _about_linkage(mechanism: Mechanism) -> Iterator[str]:
    """The drawn pose tells which way a member rises, so that is said."""
    member, moves, links = mechanism.linkage.member, mechanism.spec.drawn.moves, mechanism.spec.drawn_links
    way = (
        ("clockwise", "anticlockwise")[member.sense > 0]
        if member.sense
        else f"along {_bearing(member.direction)}"
    )
    yield f"A rise moves {(moves and moves.point) or member.link} {way}, from where it is drawn."
    if (normal := mechanism.follower.contact.normal) is not None:
        yield f"The face's normal is drawn at {_bearing(normal)}."
    if (strut := mechanism.closure.strut) and (ends := mechanism.spec.closure.between):
        what = "cylinder" if mechanism.closure.kind.pneumatic else "spring"
        acts = "pulls {} and {} together" if strut.sense > 0 else "pushes {} and {} apart"
        yield f"The {what} {acts.format(*ends)}."
    if mechanism.partners:
        names = " and ".join(sorted(each.spec.name for each in mechanism.drives))
        yield f"The profiles and forces of {names} hold only together, in the phases that are given."
    heavy = {name: link for name, link in links.items() if link.mass}
    left_open = {
        "No mass is given for {}.": [name for name in links if name not in heavy],
        "The mass of {} lies at the mean of the link's points.": [
            name for name, link in heavy.items() if link.centre is None and len(link.points) > 1
        ],
        "No inertia is given for {}, so the mass counts as a point.": [
            name for name, link in heavy.items() if not link.inertia and link.slides is None
        ],
    }
    yield from (text.format(", ".join(names)) for text, names in left_open.items() if names)
    for pin, (hub, _) in mechanism.linkage.shared_pins.items() if mechanism.friction.pin_radius else ():
        yield f"The pin {pin} is fixed in {hub}, and the other links turn on it."


def _bearing(direction: complex) -> str:
    return f"{math.degrees(cmath.phase(direction)) % 360:.6g}° from +X"


def _about_groove(cycle: Cycle) -> Iterator[str]:
    spec, normal, gap = cycle.spec, cycle.forces.normal, cycle.mechanism.surface.floor_gap
    if normal.min() < 0 < normal.max():
        yield "The roller changes flank in the groove, and reverses its spin each time."
    if spec.follower.roller_width:
        reach = quantity(min(cycle.mechanism.surface.reach, spec.follower.roller_width), "mm")
        yield Message("The roller bears on ", reach, " of the groove's depth, and clears its floor.")
    elif not spec.follower.crown_radius:
        yield Message(
            "The stress is for the groove's whole depth. A roller that clears the floor by ",
            quantity(gap, "mm"),
            f" has {math.sqrt(spec.cam.width / (spec.cam.width - gap)) - 1:.1%} more. State "
            "follower.roller_width to count that.",
        )


def _about_contact(cycle: Cycle) -> Iterator[str]:
    spec, bodies = cycle.spec, cycle.mechanism.surface.bodies
    cam, follower, tilt = spec.cam.material, spec.follower.material, f"{spec.follower.tilt:.3g}°"
    shape = (
        "in line contact, with perfect alignment and no edge loading. State follower.tilt if that is not so"
    )
    if bodies.crown:
        shape = Message(
            "in an ellipse, under a crown of ",
            quantity(bodies.crown, "mm"),
            " radius that is centred on the flank",
        )
        shape += f" but for a tilt of {tilt}" * bool(bodies.tilt)
    elif bodies.tilt:
        shape = f"in line contact, at the edge that a tilt of {tilt} loads. The mounting does not yield to it"
    yield Message(
        f"Stress is Hertz pressure for {cam.name} (",
        quantity(cam.modulus / 1e3, "GPa"),
        f") on {follower.name} (",
        quantity(follower.modulus / 1e3, "GPa"),
        "), ",
        shape,
        ".",
    )
    yield "The wear coefficient only compares designs. It does not predict a life."
    if roller := spec.follower.roller:
        yield "The roller's mass is added to the follower's."
        yield f"The roller's data are from {roller.source}."
        rated = {
            "life": spec.follower.roller_rating,
            "static load": roller.static_limit,
            "running load": roller.max_load,
            "least load": roller.min_load is not None,
            "speed": roller.max_speed,
        }
        if lacking := [name for name, rating in rated.items() if not rating]:
            yield f"The roller has no rating for these, so they are not checked: {', '.join(lacking)}."
    if spec.follower.touch.rolls:
        yield "The roller rolls without slip, and its own spin has no inertia."
    if spec.closure.kind.enclosed:
        yield from _about_groove(cycle)
    if oil := spec.lubricant:
        yield (
            Message(
                f"The oil floods the contact at {oil.temperature:.4g} °C, with {oil.running_viscosity:.3g} cSt. "
                "Ra is ",
                quantity(oil.cam_roughness, "µm"),
                " on the cam and ",
                quantity(oil.follower_roughness, "µm"),
                f" on the follower. The film is that of a steady state, at {running_speed(spec) / RPM:.6g} "
                "rpm or faster: there is none at rest.",
            )
        )


def _about_surface(spec: Spec) -> Iterator[str]:
    material = spec.cam.material
    if (surface := material.surface) is None:
        return
    assumed = " and ".join(key for key in ("treatment", "hardness") if getattr(material, key) is None)
    assumed = f" ({assumed} assumed)" * bool(assumed)
    made = (
        f"The cam is {surface.treatment.label}, to {surface.hardness.demand}{assumed}. "
        if surface.hardness
        else ""
    )
    made += "It is of a nitriding steel. " * (surface.treatment.name == "nitriding_steel")
    if not surface.is_rated:
        yield (
            made
            + "No fatigue curve is published for it, so no life is claimed. Give endurance_limit from your own data."
        )
        return
    yield Message(
        made,
        "Its life comes by analogy from the curves for gears of ISO 6336-5, with ",
        "the spec's endurance limit of " if surface.stated else "an endurance limit at 99% reliability of ",
        quantity(surface.endurance_limit, "MPa", ".0f"),
        ". Each point is loaded once a turn.",
        " A flat face slides more than a gear does, and may wear out sooner." * spec.follower.touch.flat,
    )


def _about_lives(cycle: Cycle) -> Iterator[str]:
    spec = cycle.spec
    yield from _about_surface(spec)
    for name, part in (("cam_life", "cam"), ("bearing_life", "roller")):
        if MEASURES[name].applies(spec):
            found = cycle.worst_in_duty(name)
            if name == "cam_life" and outlasts_the_data(found):
                yield f"The cam outlasts the fatigue data, which end at {KNOWN_CYCLES / 1e9:g} billion turns."
            elif cycle.duty.low != cycle.duty.high:
                yield f"The {part}'s life is checked as if every hour were run at the worst of the duty."


def _about_spring(cycle: Cycle) -> Iterator[str]:
    closure = cycle.spec.closure
    if closure.kind.pneumatic:
        air = (
            "is shut in, and compressed adiabatically"
            if closure.volume
            else "keeps its pressure as the piston moves"
        )
        yield f"The cylinder's air {air}. Its seals have no friction."
    elif closure.coil and (coil := cycle.mechanism.closure.coil):
        yield (
            "The spring is linear, and a third of its active mass moves with the follower. Its surge is left out of "
            "the forces, and its fatigue is checked with Zimmerli's data."
        )
        if not closure.coil.pulls:
            yield f"The spring's seating is {cycle.mechanism.closure.coil_room.seating.replace('_', ' ')}."
        else:
            yield "Each loop of the spring is bent from its body with a radius of two wire diameters."
            if closure.coil.initial_tension is None:
                yield (
                    "The spring's initial tension is a usual "
                    + quantity(coil.initial_tension, "N", ".3g")
                    + "."
                )
        if closure.reserve:
            yield f"The spring keeps a reserve of {closure.reserve:.3g} against inertia."
    else:
        mass = "only the mass that is stated" if closure.mass else "no mass of its own"
        yield f"The spring is linear and has {mass}, so surge is left out."


def assumptions(cycle: Cycle, needed: Rigidity | None) -> Iterator[str]:
    spec = cycle.spec
    if spec.duty:
        yield f"The checks hold over {'the usual' if spec.duty.usual else 'the'} duty: {cycle.duty}."
    else:
        yield f"There is no duty, so the checks hold at {cycle.duty} with the spec's own load and parts only."
    steady = "The drive's speed is constant within a turn, and joints"
    yield f"{'Joints' if cycle.drive else steady} have no play."
    yield from train_assumptions(cycle, needed)
    if spec.linkage:
        yield from _about_linkage(cycle.mechanism)
    yield from cycle.mechanism.assumptions()
    if spec.follower.touch.has_area:
        yield from _about_contact(cycle)
        yield from _about_lives(cycle)
    else:
        yield "Hertz stress and wear are undefined at a knife edge, so they are not checked."
    if spec.closure.kind.sprung:
        yield from _about_spring(cycle)
    yield "Clearances are checked between cam, bore, pivots and roller. Links are straight lines, without bodies."
