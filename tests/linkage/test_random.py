"""Random linkages, grown group by group: each is refused in the user's names, or agrees with Newton–Euler."""

import math

import numpy as np
from hypothesis import assume, reject
from hypothesis import strategies as st

import camwright
from support.drawn import NewtonEuler, moves
from support.properties import holds, numbers
from support.specs import cycle_of


@st.composite
def linkages(draw):
    points = {"O": [160, 0], "R": [40, 80]}
    links = {"frame": {"points": ["O"]}, "L0": {"points": ["O", "R"]}}

    def point(*holders, x=0):
        name = f"P{len(points)}"
        points[name] = [
            x + 0.37 * len(points) + draw(numbers(150, 400)),
            0.61 * len(points) + draw(numbers(-250, 250)),
        ]
        for holder in holders:
            links.setdefault(holder, {"points": []})["points"].append(name)
        return name

    for group in range(1, draw(st.integers(1, 3)) + 1):
        base, a, b = draw(st.sampled_from(list(links)[1:])), f"A{group}", f"B{group}"
        kind = draw(st.sampled_from(["rocker", "slider", "slot", "triad", "same pin"]))
        if kind == "slot":
            point("frame", b, x=200)
            links[b]["slots"] = {point(base): draw(numbers(0, 180))}
            continue
        if kind == "same pin":
            links[a] = {"points": [links[base]["points"][-1]]}
        else:
            point(base, a)
        point(a, b, x=150 * group)
        if kind == "slider":
            links[b]["slides"] = draw(numbers(0, 180))
        elif kind == "triad":
            for side in (f"C{group}", f"D{group}"):
                point("frame", side, x=300)
                point(b, side, x=150 * group)
        else:
            point("frame", b, x=300)
    last = draw(st.sampled_from([name for name in points if name not in links["frame"]["points"]]))
    for name in list(links)[1:]:
        links[name] |= {"mass": draw(numbers(0.2, 2)), "inertia": 0.003}
    member = {"point": last, "direction": draw(numbers(0, 360))}
    return {
        "name": "random",
        "speed": 200,
        "gravity": True,
        "linkage": {"points": points, "links": links},
        "cam": {"width": 15, "rotation": draw(st.sampled_from(["cw", "ccw"]))},
        "follower": {"type": "linkage", "at": "R", "roller_radius": 15, "moves": member},
        "closure": "groove",
        "motion": moves(draw(numbers(1, 8))),
    }


@holds(30, share=0.25, data=linkages())
def test_a_random_linkage_is_refused_by_name_or_has_the_forces_of_newton_euler(data):
    try:
        cycle = cycle_of(data)
    except camwright.SpecError as error:
        assert error.problems[0].key.startswith(("linkage.", "follower"))
        reject()
    assume(cycle.worst("transmission_angle").value > 8 and cycle.worst("pressure_angle").value < 60)
    for degrees in (50, 230):
        (normal,), _, _ = NewtonEuler(data).forces(degrees)
        found = cycle.forces_at(np.array([math.radians(degrees)])).normal[0]
        assert abs(found - normal) < 1e-3 * np.abs(cycle.forces.normal).max()
