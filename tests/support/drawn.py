"""Drawn linkages for tests, and their forces by another method: Newton–Euler equations on differences of poses."""

import cmath
import math

import numpy as np
from scipy.optimize import fsolve

import camwright
from camwright.motion.build import build_motion
from camwright.spec import Machine
from support.specs import example

TOGGLE, FIVE_BAR = example("toggle-press"), example("five-bar")


def moves(stroke, rise=120, dwell=40, fall=120):
    return [
        {"rise": stroke, "over": rise, "law": "cycloidal"},
        {"dwell": dwell},
        {"return": stroke, "over": fall, "law": "poly345"},
        {"dwell": "rest"},
    ]


SIX_BAR = example("six-bar", {"follower.moves": "rocker", "load": 6, "motion": moves(6)})
# A floating lever adds the lifts of two cams. Its fulcrum runs in a slot of the frame.
SUMMING = {
    "name": "summing",
    "speed": 200,
    "linkage": {
        "points": {"R1": [-70, 75], "R2": [70, 75], "M": [0, 130], "T": [160, 150]},
        "links": {
            "frame": {"slots": {"M": 90}},
            "lever": {"points": ["M", "R1", "R2", "T"], "mass": 2, "inertia": 0.01},
        },
    },
    "cams": {
        "left": {
            "cam": {"width": 12},
            "follower": {
                "type": "linkage",
                "at": "R1",
                "roller_radius": 14,
                "moves": {"point": "M", "direction": 90},
            },
            "closure": "groove",
            "load": 80,
            "motion": moves(12),
        },
        "right": {
            "phase": 70,
            "cam": {"width": 12},
            "follower": {
                "type": "linkage",
                "at": "R2",
                "roller_radius": 14,
                "moves": {"point": "T", "direction": 90},
            },
            "closure": "groove",
            "motion": moves(15, 100, 60, 130),
        },
    },
}


def _unit(degrees):
    return cmath.rect(1, math.radians(degrees))


def _cross(a, b):
    return (a.conjugate() * b).imag


class NewtonEuler:
    """It reads a metric spec's data with rollers of a plain radius. Only the motion laws come from the library.

    `rises` has the sense of each member that is a link: ±1 for an anticlockwise turn, or for its `slides`.
    """

    def __init__(self, data, rises=()):
        self.data, self.rises = data, dict(rises)
        self.cams = list(data["cams"].values()) if "cams" in data else [data]
        self.motions = [build_motion(spec) for spec in Machine.of(camwright.load_spec(data)).specs]
        self.points = {name: complex(*point) for name, point in data["linkage"]["points"].items()}
        links = {
            name: k if isinstance(k, dict) else {"points": k} for name, k in data["linkage"]["links"].items()
        }
        self.links = {"frame": {}} | links
        self.moving = [name for name in self.links if name != "frame"]
        self.pins = [
            (p, k, self.holder(p))
            for p in self.points
            for k in self.moving
            if p in self.links[k].get("points", ()) and k != self.holder(p)
        ]
        self.slots = [
            (p, self.holder(p), k, _unit(way))
            for k, link in self.links.items()
            for p, way in link.get("slots", {}).items()
        ]
        self.guides = [
            (self.first(k), k, link.get("slides_on", "frame"), _unit(link["slides"]))
            for k, link in self.links.items()
            if "slides" in link
        ]

    def holder(self, point):
        return next(name for name, link in self.links.items() if point in link.get("points", ()))

    def first(self, link):
        return [*self.links[link].get("points", ()), *self.links[link].get("slots", ())][0]

    def _member(self, cam):
        """Return its link, and its point and direction, or None for a link that turns."""
        member = cam["follower"]["moves"]
        if isinstance(member, dict):
            slides = [
                k
                for k, link in self.links.items()
                if "slides" in link and member["point"] in link.get("points", ())
            ]
            return [*slides, self.holder(member["point"])][0], member["point"], _unit(member["direction"])
        if "slides" in self.links[member]:
            return member, self.first(member), self.rises[member] * _unit(self.links[member]["slides"])
        return member, None, self.rises[member]

    def _residuals(self, unknowns, positions):
        pose = self._unpacked(unknowns)
        at = lambda link, point: pose[link][0] + self.points[point] * cmath.exp(1j * pose[link][1])  # noqa: E731
        gaps = [at(a, point) - at(b, point) for point, a, b in self.pins]
        found = [part for gap in gaps for part in (gap.real, gap.imag)]
        found += [
            _cross(way * cmath.exp(1j * pose[b][1]), at(a, p) - at(b, p))
            for p, a, b, way in self.slots + self.guides
        ]
        found += [100 * (pose[a][1] - pose[b][1]) for _, a, b, _ in self.guides]
        for (link, point, way), position in zip(map(self._member, self.cams), positions, strict=True):
            found.append(
                ((at(link, point) - self.points[point]) / way).real - position
                if point
                else 100 * (way * pose[link][1] - position)
            )
        return found

    def _unpacked(self, unknowns):
        rows = zip(self.moving, unknowns.reshape(-1, 3), strict=True)
        return {"frame": (0j, 0.0)} | {name: (complex(x, y), turn / 100) for name, (x, y, turn) in rows}

    def pose(self, angle):
        """Return each link's shift and turn at an angle of the shaft, in radians."""
        own = [angle - math.radians(cam.get("phase", 0)) for cam in self.cams]
        positions = np.array(
            [motion(np.array([at])).position[0] for motion, at in zip(self.motions, own, strict=True)]
        )
        unknowns = np.zeros(3 * len(self.moving))
        for share in (0.25, 0.5, 0.75, 1, 1):
            unknowns = fsolve(self._residuals, unknowns, (share * positions,), xtol=1e-14, full_output=True)[
                0
            ]
        assert np.abs(self._residuals(unknowns, positions)).max() < 1e-10
        return self._unpacked(unknowns)

    def forces(self, degrees, step=1e-3):
        """Return each cam's normal force and torque, and the force on each link at each of its pins, in N and N·m."""
        poses = [self.pose(math.radians(degrees) + shift) for shift in (-step, 0, step)]
        speed, now = self.data["speed"] * math.tau / 60, poses[1]

        def path(link, point):
            before, at, after = (pose[link][0] + point * cmath.exp(1j * pose[link][1]) for pose in poses)
            return at, (after - before) / (2 * step), (after - 2 * at + before) / step**2

        def wrench(link, place, force, moment=0.0):
            rows = np.zeros((len(self.links), 3))
            rows[list(self.links).index(link)] = force.real, force.imag, _cross(place, force) + moment
            return rows[1:].ravel()

        def pair(a, b, place, force, moment=0.0):
            return wrench(a, place, force, moment) - wrench(b, place, force, moment)

        place = lambda link, point: path(link, self.points[point])[0]  # noqa: E731
        turns = {link: np.array([pose[link][1] for pose in poses]) for link in self.links}
        loads = np.zeros(3 * len(self.moving))
        for name in self.moving:
            link = self.links[name]
            own = [self.points[each] for each in link.get("points") or link["slots"]]
            centre, _, bend = path(name, complex(*link["centre"]) if "centre" in link else np.mean(own))
            force = link.get("mass", 0) * (-9.80665j * bool(self.data.get("gravity")) - bend * speed**2 / 1e3)
            spin = turns[name] @ [1, -2, 1] / step**2 * speed**2
            loads += wrench(
                name, centre, force, 1e3 * (link.get("moment", 0) - link.get("inertia", 0) * spin)
            )
        columns = [pair(a, b, place(a, point), way) for point, a, b in self.pins for way in (1 + 0j, 1j)]
        columns += [
            pair(a, b, place(a, p), 1j * way * cmath.exp(1j * now[b][1]))
            for p, a, b, way in self.slots + self.guides
        ]
        columns += [pair(a, b, 0j, 0j, 1.0) for _, a, b, _ in self.guides]
        arms = []
        for cam in self.cams:
            link, point, way = self._member(cam)
            load, at, sense = (
                cam.get("load", 0),
                cam["follower"]["at"],
                -1 if cam["cam"].get("rotation") == "cw" else 1,
            )
            loads += (
                wrench(link, place(link, point), -load * way)
                if point
                else wrench(link, 0j, 0j, -1e3 * load * way)
            )
            if isinstance(spring := cam["closure"], dict) and "between" in spring:  # It pulls.
                (a, start), (b, end) = ((self.holder(p), place(self.holder(p), p)) for p in spring["between"])
                longer = abs(end - start) - abs(
                    self.points[spring["between"][0]] - self.points[spring["between"][1]]
                )
                loads += pair(
                    a,
                    b,
                    start,
                    (spring["preload"] + spring["stiffness"] * longer) * (end - start) / abs(end - start),
                )
            centre, velocity, _ = path(self.holder(at), self.points[at])
            normal = 1j * sense * (velocity - 1j * sense * centre)
            columns.append(wrench(self.holder(at), centre, normal / abs(normal)))
            arms.append(sense * _cross(centre, normal / abs(normal)) / 1e3)
        rubs, found = self.cams[0]["follower"].get("friction", {}), np.zeros(len(columns))
        for _ in range(30):
            rubbed, pins = loads.copy(), found[: 2 * len(self.pins)].copy().view(complex)
            for (_, a, b), force in zip(self.pins, pins, strict=True):
                way = np.sign(((turns[a] - turns[b]) @ [-1, 0, 1]).round(11))
                rubbed += pair(
                    a, b, 0j, 0j, -way * abs(force) * rubs.get("pins", 0) * rubs.get("pin_diameter", 0) / 2
                )
            for (p, a, b, way), force in zip(
                self.guides, found[2 * len(self.pins) + len(self.slots) :], strict=False
            ):
                along = way * cmath.exp(1j * now[b][1])
                slide = round(((path(a, self.points[p])[1] - path(b, self.points[p])[1]) / along).real, 7)
                rubbed += pair(
                    a,
                    b,
                    place(a, p),
                    -np.sign(slide) * abs(force) * self.links[a].get("guide", {}).get("friction", 0) * along,
                )
            found = np.linalg.solve(np.transpose(columns), -rubbed)
        on = {}
        for (point, a, b), force in zip(self.pins, pins, strict=True):
            on[point, a], on[point, b] = force, on.get((point, b), 0) - force
        normals = found[-len(self.cams) :]
        return normals, normals * arms, on
