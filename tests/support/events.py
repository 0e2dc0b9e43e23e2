"""Cycloidal slides on one shaft, integrated from event to event by SciPy. Nothing here comes from Camwright."""

import math

import numpy as np
from scipy.integrate import solve_ivp

FREE, MAIN, SECOND = 0, 1, -1


class Slide:
    """A centred slide with a rise, a dwell, a return and a dwell, from plain spec data. Units are mm, N, t and s."""

    def __init__(self, data):
        (rise, dwell, *_), follower, closure = data["motion"], data["follower"], data["closure"]
        self.lift, self.span = rise["rise"], math.radians(rise["over"])
        self.back = self.span + math.radians(dwell["dwell"])
        self.phase = math.radians(data.get("phase", 0))
        self.mass, self.lash = follower["mass"] / 1e3, follower.get("lash", 0.0)
        self.radius = data["cam"]["base_radius"] + follower["roller_radius"]
        self.preload, self.rate = closure.get("preload", 0.0), closure.get("stiffness", 0.0)
        self.clearance, self.stiffness = closure.get("clearance"), data["dynamics"]["stiffness"]
        ratio = data["dynamics"].get("damping", 0.05)
        self.damping = 2 * ratio * math.sqrt((self.stiffness + self.rate) * self.mass)
        load = data.get("load", 0.0)
        self.table = np.transpose(load["table"] if isinstance(load, dict) else [[0, load]])

    def called(self, angle):
        """The position, and its first two derivatives by the cam's angle."""
        angle, found = (angle - self.phase) % (2 * math.pi), np.zeros(3)
        for start, sign in ((0.0, 1), (self.back, -1)):
            turn = 2 * math.pi * min(max((angle - start) / self.span, 0.0), 1.0)
            law = (turn - math.sin(turn)) / (2 * math.pi), (1 - math.cos(turn)) / self.span
            found += sign * self.lift * np.array([*law, 2 * math.pi * math.sin(turn) / self.span**2])
        return found

    def gap(self, flank, angle, spin, x, v):
        """How far a flank presses in, and how fast, with the main flank's sign."""
        y, slope, bend = self.called(angle)
        if flank == MAIN:
            return y - self.lash - x, slope * spin - v
        tangent = slope / (self.radius + y)
        secant, turning = math.hypot(1, tangent), (bend - tangent * slope) / (self.radius + y)
        return y + self.clearance * secant - x, (
            slope + self.clearance * tangent * turning / secant
        ) * spin - v

    def push(self, flank, *state):
        if flank == FREE:
            return 0.0
        depth, rate = self.gap(flank, *state)
        return flank * max(flank * (self.stiffness * depth + self.damping * rate), 0.0)

    def resistance(self, x):
        return self.preload + self.rate * x + np.interp(x, *self.table)


def run(cams, rpm, turns):
    """The first cam's angles, efforts, errors, and speeds of landing and seating, in the last turn."""
    slides, speed, shaft = [Slide(cam) for cam in cams], rpm * math.pi / 30, cams[0]["dynamics"]
    torsion, inertia = (
        shaft.get("shaft_stiffness", 0) * 1e3 * 180 / math.pi,
        shaft.get("shaft_inertia", 0) * 1e3,
    )
    flanks, seated = [FREE if s.lash else MAIN for s in slides], [bool(s.lash) for s in slides]

    def own(n, t, z):
        return speed * t + z[-2], speed + z[-1], z[2 * n], z[2 * n + 1]

    def rates(t, z):
        found, torque = [], 0.0
        for n, slide in enumerate(slides):
            push = slide.push(flanks[n], *own(n, t, z))
            found += [z[2 * n + 1], 0.0 if seated[n] else (push - slide.resistance(z[2 * n])) / slide.mass]
            torque += push * slide.called(speed * t + z[-2])[1]
        torque += torsion * z[-2] + 0.04 * math.sqrt(torsion * inertia) * z[-1]
        return [*found, z[-1], -torque / inertia if torsion else 0.0]

    def event(n, what):
        def crossing(t, z):
            slide, state = slides[n], own(n, t, z)
            if what == "seat":
                return (
                    slide.push(flanks[n], *state) - slide.resistance(0.0) if seated[n] else -z[2 * n] - 1e-12
                )
            return what * slide.gap(what, *state)[0] * (1 if flanks[n] == FREE else -1) - 1e-12

        crossing.terminal, crossing.direction = True, 1
        return crossing

    state = np.zeros(2 * len(slides) + 2)
    for n, slide in enumerate(slides):
        y, slope, _ = slide.called(0.0)
        if y > slide.lash or not slide.lash:
            state[2 * n : 2 * n + 2] = y - slide.lash - slide.resistance(y) / slide.stiffness, slope * speed
            flanks[n], seated[n] = MAIN, False
    time, period, rows, landings, seatings = 0.0, 2 * math.pi / speed, [], [0.0], [0.0]
    while time < turns * period:
        kinds = [
            (n, what)
            for n, slide in enumerate(slides)
            for what in ([flanks[n]] if flanks[n] else [MAIN, SECOND][: 1 + bool(slide.clearance)])
            + ["seat"] * bool(slide.lash)
        ]
        events = [event(*kind) for kind in kinds]
        piece = solve_ivp(
            rates, (time, turns * period), state, "DOP853", events=events, dense_output=True,
            rtol=1e-9, atol=1e-11, max_step=period / 300,
        )  # fmt: skip
        time, state, first = piece.t[-1], piece.y[:, -1].copy(), max(time, (turns - 1) * period)
        for t in np.arange(first, time, period / 5000):
            z = piece.sol(t)
            called = max(slides[0].called(speed * t)[0] - slides[0].lash, 0.0)
            rows.append((speed * t % (2 * math.pi), slides[0].push(flanks[0], *own(0, t, z)), z[0] - called))
        for (n, what), times in zip(kinds, piece.t_events, strict=True):
            counts = bool(len(times) and n == 0 and time > (turns - 1) * period)
            if len(times) and what == "seat":
                seatings += [abs(state[1])] * counts
                state[2 * n : 2 * n + 2], seated[n] = 0.0, not seated[n]
            elif len(times):
                if counts and flanks[n] == FREE:
                    (seatings if seated[n] else landings).append(
                        abs(slides[0].gap(what, *own(0, time, state))[1])
                    )
                flanks[n] = what if flanks[n] == FREE else FREE
            if (
                len(times)
                and seated[n]
                and slides[n].push(flanks[n], *own(n, time, state)) > slides[n].resistance(0.0)
            ):
                seated[n] = False
    return (*np.transpose(rows), max(landings), max(seatings))
