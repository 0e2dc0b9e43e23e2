"""Small machines in either form of spec, and their shaft's torque in closed form."""

import itertools

import numpy as np

DEGREES = np.arange(0, 360, 0.02)


def slide(lift, over, mass, preload, stiffness, **more):
    """A cycloidal rise and return on a sprung slide."""
    return {
        "cam": {"base_radius": 60, "width": 14, "bore": 20},
        "follower": {"type": "translating", "roller_radius": 15, "mass": mass},
        "closure": {"type": "spring", "preload": preload, "stiffness": stiffness},
        "motion": [
            {"rise": lift, "over": over, "law": "cycloidal"},
            {"dwell": 30},
            {"return": lift, "over": over, "law": "cycloidal"},
            {"dwell": "rest"},
        ],
        **more,
    }


CAMS = {
    "feed": slide(20, 110, 3, 500, 12, load=150),
    "Clamp-2": slide(12, 90, 1.5, 300, 20, phase=70),
    "knife": slide(16, 140, 2, 250, 8, load=60, phase=200),
}


def named(cams=None, **top):
    return {"name": "station", "speed": 400, "cams": cams or CAMS, **top}


def nested(machine):
    """The same machine with its first cam at the top level, and the shaft's angle counted from that cam's phase."""
    (name, first), *others = machine["cams"].items()

    def own(name, cam):
        keys = {key: value for key, value in cam.items() if not key.startswith("phase")}
        return {"name": name, "speed": machine["speed"], **keys}

    def mounted(cam):
        shift = first.get("phase", 0)
        within = {"phase_range": [end - shift for end in cam["phase_range"]]} if "phase_range" in cam else {}
        return {"phase": cam.get("phase", 0) - shift, **within}

    shaft = {
        **machine.get("shaft", {}),
        "cams": [{"spec": own(*pair), **mounted(pair[1])} for pair in others],
    }
    return (
        {key: value for key, value in machine.items() if key != "cams"} | own(name, first) | {"shaft": shaft}
    )


def orders(machine):
    return [machine | {"cams": dict(order)} for order in itertools.permutations(machine["cams"].items())]


def torque(cams, rpm, load=1.0, mass=1.0, spring=1.0):
    """The sum of effort times ds/dφ over the cams that `slide` makes, in N·m."""
    total = np.zeros(len(DEGREES))
    for cam in cams.values():
        lift, over = cam["motion"][0]["rise"], cam["motion"][0]["over"]
        own, span = (DEGREES - cam.get("phase", 0)) % 360, np.radians(over)
        position, velocity, acceleration = sum(
            sign
            * lift
            * np.array([k - np.sin(t) / (2 * np.pi), (1 - np.cos(t)) / span, 2 * np.pi * np.sin(t) / span**2])
            for sign, start in ((1, 0), (-1, over + 30))
            for k in [np.clip((own - start) / over, 0, 1)]
            for t in [2 * np.pi * k]
        )
        held = spring * (cam["closure"]["preload"] + cam["closure"]["stiffness"] * position)
        inertia = mass * cam["follower"]["mass"] * acceleration / 1000 * (rpm * np.pi / 30) ** 2
        total += (held + inertia + load * cam.get("load", 0)) * velocity / 1000
    return total
