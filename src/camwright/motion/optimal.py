"""The law with the least peak of one quantity, the others bounded.

Peaks of velocity, acceleration and jerk are linear in a spline's coefficients, so this is a linear
programme and its optimum is global. Power is bilinear: it is refined from that optimum, locally.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linprog, minimize

from camwright.errors import InfeasibleError
from camwright.motion.grid import Grid
from camwright.motion.splines import Basis, BoundaryCondition, LawSpace, Spline
from camwright.spec.motion import LawSpec
from camwright.units import Floats

__all__ = ["can_go_one_way", "optimal_spline", "rest_to_rest"]

_ORDER = {"velocity": 1, "acceleration": 2, "jerk": 3}
# Bounds are drawn in by this share at the samples, so that they soon hold between them.
_MARGIN = 5e-5
# A peak velocity this near to the one asked for has reached it.
_REACHED = 1 - 1e-3
_BACKWARDS = 1e-6
_ROUNDS = 30


def rest_to_rest(request: LawSpec) -> list[BoundaryCondition]:
    orders = (1, 2, 3) if request.wants_zero_end_jerk else (1, 2)
    return [(0.0, 0, 0.0), (1.0, 0, 1.0), *((k, order, 0.0) for k in (0.0, 1.0) for order in orders)]


@dataclass(frozen=True)
class _Task:
    basis: Basis
    conditions: tuple[BoundaryCondition, ...]
    symmetric: bool
    goal: str
    bounds: Mapping[str, float]
    one_way: bool


def optimal_spline(request: LawSpec, conditions: Sequence[BoundaryCondition]) -> Spline:
    """Solve an `optimal` law under conditions on the normalised law."""
    spline = request.family == "spline" or (request.family is None and (request.size or not request.degree))
    degree = request.degree or (5 if spline else 11)
    basis = Basis.even(degree, max(request.size or 40, degree + 1)) if spline else Basis(degree)
    if degree < (4 if spline else 3):
        raise InfeasibleError(f"degree {degree} is too low: use 4 or more for a spline, 3 or more otherwise")
    bounds = {
        "velocity": request.velocity or request.max_velocity,
        "acceleration": request.acceleration,
        "jerk": request.jerk,
        "power": request.power,
    }
    task = _Task(
        basis,
        tuple(conditions),
        _is_symmetric(conditions) if request.symmetric is None else request.symmetric,
        request.minimize or "acceleration",
        {name: bound for name, bound in bounds.items() if bound},
        can_go_one_way(conditions),
    )
    found = _solve(task) if request.velocity is None else _solve_at_velocity(task, request.velocity)
    if found is None:
        raise InfeasibleError(_explain(task, request.velocity))
    return found


def _is_symmetric(conditions: Sequence[BoundaryCondition]) -> bool:
    given = {(round(k, 9), order): value for k, order, value in conditions}
    mirrored = {(round(1 - k, 9), n): 1 - v if n == 0 else v * (-1) ** (n + 1) for k, n, v in conditions}
    return given.keys() == mirrored.keys() and all(abs(given[key] - mirrored[key]) < 1e-9 for key in given)


def can_go_one_way(conditions: Sequence[BoundaryCondition]) -> bool:
    """Whether the conditions leave room for a law that never moves backwards."""
    positions = [value for _, order, value in sorted(conditions) if order == 0]
    for end in (0.0, 1.0):
        values = [
            -v if end and n % 2 == 0 else v
            for k, n, v in sorted(conditions)
            if k == end and n and abs(v) > 1e-9
        ]
        if values and values[0] < 0:
            return False
    return bool(np.all(np.diff(positions) > 0))


def _solve_at_velocity(task: _Task, velocity: float) -> Spline | None:
    """Find the best law whose peak velocity is exactly the one given."""
    if (rough := _solve(task, between_samples=False)) is None:
        return None
    grid = rough.law().grid()
    _, places, heights = grid.local_maxima(rough.law()(grid.points)[1])
    if heights.max() > velocity * _REACHED:
        return _solve(task)
    top = 0.5 if task.symmetric else float(np.clip(places[heights.argmax()], 0.2, 0.8))
    peak = (top, 1, velocity * (1 - _MARGIN)), (top, 2, 0.0)
    return _solve(replace(task, conditions=(*task.conditions, *peak)))


def _solve(task: _Task, between_samples: bool = True) -> Spline | None:
    """Solve at samples, then add the places between them where a bound fails, until none does."""
    try:
        space = LawSpace(task.basis, task.conditions, task.symmetric)
    except InfeasibleError:
        return None
    reach = 0.5 if task.symmetric else 1.0
    knots = np.unique(np.minimum(task.basis.knots, reach))
    fine = Grid.over(knots, 1 / 1500, least=24)
    first = np.unique(np.concatenate((Grid.over(knots, 1 / 100, least=3).points.round(9), knots)))
    points = dict.fromkeys(
        {"forward", task.goal, *task.bounds} - (set() if task.one_way else {"forward"}), first
    )
    drawn_in = replace(task, bounds={name: bound * (1 - _MARGIN) for name, bound in task.bounds.items()})
    x: Floats | None = None
    for attempt in range(_ROUNDS):
        if (solved := _at_samples(drawn_in, space, dict(sorted(points.items())), x)) is None:
            return None
        x, peak = solved
        bounds = {"forward": _BACKWARDS, **task.bounds}
        # The goal's own peak is no promise, so a flat optimum that keeps rippling is let go by degrees.
        ripple = _MARGIN * 2.0 ** max(attempt - 5, 0)
        bounds[task.goal] = min(bounds.get(task.goal, np.inf), peak * (1 + ripple) + 1e-8)
        values = _quantities(space.spline(x).law()(fine.points))
        settled = True
        for name in points if between_samples else ():
            _, places, heights = fine.local_maxima(values[name])
            if (over := heights > bounds[name]).any():
                near = (places[over, None] + [-2e-3, 0, 2e-3]).ravel().clip(0, reach)
                points[name], settled = np.concatenate((points[name], near)), False
        if settled:
            return space.spline(x)
    return None


def _quantities(rows: Floats) -> dict[str, Floats]:
    sizes = {name: np.abs(rows[order]) for name, order in _ORDER.items()}
    return {**sizes, "power": np.abs(rows[1] * rows[2]), "forward": -rows[1]}


def _at_samples(
    task: _Task, space: LawSpace, points: Mapping[str, Floats], start: Floats | None
) -> tuple[Floats, float] | None:
    """Solve at the constraint points for x and its peak. The linear constraints are `matrix @ (x, peak) <= limit`."""
    linear_goal = "acceleration" if task.goal == "power" else task.goal
    blocks, limits = [], []
    for name, k in {linear_goal: points[task.goal], **points}.items():
        if name == "power":
            continue
        rows = space.basis.rows(k, _ORDER.get(name, 1))
        offset, slope = rows @ space.base, rows @ space.directions
        cases = [(-1.0, 0.0, 0.0)] if name == "forward" else []
        for sign in (1.0,) if name == "velocity" and task.one_way else (1.0, -1.0):
            cases += [(sign, 0.0, task.bounds[name])] if name in task.bounds else []
            cases += [(sign, -1.0, 0.0)] if name == linear_goal else []
        for sign, share, bound in cases:
            blocks.append(np.column_stack((sign * slope, np.full(len(k), share))))
            limits.append(bound - sign * offset + 1e-8)
    matrix, limit = np.vstack(blocks), np.concatenate(limits)
    cost = np.append(np.zeros(matrix.shape[1] - 1), 1.0)
    options = {"presolve": False, "primal_feasibility_tolerance": 1e-9}
    result = linprog(cost, matrix, limit, bounds=(None, None), method="highs-ds", options=options)  # type: ignore[call-overload]
    if result.status != 0:
        return None
    if "power" not in points:
        return result.x[:-1], float(result.x[-1])
    if task.goal == "power":
        keep = matrix[:, -1] == 0
        matrix, limit = matrix[keep], limit[keep]
    z = result.x if start is None else np.append(start, result.x[-1])
    return _with_power(task, space, points["power"], matrix, limit, z)


def _with_power(
    task: _Task, space: LawSpace, k: Floats, matrix: Floats, limit: Floats, start: Floats
) -> tuple[Floats, float] | None:
    rows = np.array([space.basis.rows(k, 1), space.basis.rows(k, 2)])
    offset, slope = rows @ space.base, rows @ space.directions
    caps = [(0.0, task.bounds["power"])] if "power" in task.bounds else []
    caps += [(1.0, 0.0)] if task.goal == "power" else []

    def margins(z: Floats) -> Floats:
        power = np.prod(offset + slope @ z[:-1], axis=0)
        capped = [share * z[-1] + bound - sign * power for share, bound in caps for sign in (1, -1)]
        return np.concatenate([limit - matrix @ z, *capped])

    def gradients(z: Floats) -> Floats:
        velocity, acceleration = offset + slope @ z[:-1]
        power = velocity[:, None] * slope[1] + acceleration[:, None] * slope[0]
        capped = [
            np.column_stack((-sign * power, np.full(len(k), share))) for share, _ in caps for sign in (1, -1)
        ]
        return np.vstack([-matrix, *capped])

    cost = np.append(np.zeros(len(start) - 1), 1.0)
    result = minimize(  # type: ignore[call-overload]
        lambda z: z[-1],
        start,
        jac=lambda _: cost,
        method="SLSQP",
        constraints={"type": "ineq", "fun": margins, "jac": gradients},
        options={"maxiter": 150, "ftol": 1e-9},
    )
    return (result.x[:-1], float(result.x[-1])) if margins(result.x).min() > -_BACKWARDS / 2 else None


def _explain(task: _Task, exact_velocity: float | None) -> str:
    """Say what range is possible, for a request that has no solution."""
    LawSpace(task.basis, task.conditions, task.symmetric)  # raises if the conditions alone are too many
    kind = (
        f"spline of {task.basis.size} coefficients"
        if task.basis.interior
        else f"law of degree {task.basis.degree}"
    )
    ranges = []
    for others_hold in (True, False):
        for name, bound in task.bounds.items():
            others = {key: value for key, value in task.bounds.items() if key != name and others_hold}
            if (best := _solve(replace(task, goal=name, bounds=others))) is None:
                continue
            peaks = best.law().peaks
            least = peaks.jerk_within if name == "jerk" else getattr(peaks, name)
            least *= 1 + 3 * _MARGIN
            if name == "velocity" and exact_velocity:
                most = _highest_velocity(replace(task, bounds=others), max(least, 1e-3))
                if not least <= bound <= most:
                    ranges.append(f"peak velocity can be from {least:.4f} to {most:.3f}, not {bound:g}")
            elif least > bound:
                ranges.append(f"peak {name} can be {least:.4f} or more, not {bound:g}")
        if ranges:
            given = " With the other bounds kept, " if others_hold and len(task.bounds) > 1 else " Its "
            return f"no {kind} meets this request.{given}{'; or '.join(ranges)}"
    return f"no {kind} meets these conditions and bounds without moving backwards. Raise the degree or relax them"


def _highest_velocity(task: _Task, least: float) -> float:
    low, high = least, 16 * least
    while high > low * 1.002:
        middle = float(np.sqrt(low * high))
        found = _solve_at_velocity(replace(task, bounds={**task.bounds, "velocity": middle}), middle)
        low, high = (low, middle) if found is None else (middle, high)
    return low
