"""The balancing stage: choose the phases, design the loaders' cams, and measure what is left."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from threadpoolctl import threadpool_limits

from camwright.analysis.cycle import Cycle
from camwright.balance.loader_law import knocks
from camwright.balance.loaders import SPEED_SHARES, Loader, Task
from camwright.balance.shaft import Shaft, least_ripple_phases
from camwright.balance.sizing import sized_spec
from camwright.errors import InfeasibleError
from camwright.spec import Spec, replace_values
from camwright.spec.balancer import Balancer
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

    `shaft` and `balancer` are those parts of the summary. `refusal` says why no balancer could be made.
    """

    spec: Spec
    cams: dict[str, Spec] = field(default_factory=dict)
    shaft: dict[str, Any] | None = None
    balancer: dict[str, Any] | None = None
    refusal: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        return "infeasible" if self.refusal else "completed" if self.shaft or self.balancer else "skipped"


def balance(spec: Spec) -> Balance:
    if spec.balancer is None and spec.shaft is None:
        return Balance(spec)
    with threadpool_limits(1):  # the same digits whatever the number of cores
        shaft, about_shaft = _phased(Shaft.of(spec))
        if spec.balancer is None:
            return Balance(shaft.spec, shaft=about_shaft)
        try:
            cams, about, warnings = _balanced(shaft, spec.balancer)
        except InfeasibleError as error:
            return Balance(shaft.spec, shaft=about_shaft, refusal=f"{error}.")
        return Balance(shaft.spec, cams, about_shaft, about, warnings=tuple(warnings))


def _phased(shaft: Shaft) -> tuple[Shaft, dict[str, Any] | None]:
    spec, about = shaft.spec, {}
    if spec.shaft is None:
        return shaft, None
    if any(cam.phase_range for cam in spec.shaft.cams):
        about["ripple_at_given_phases_nm"] = shaft.figures()["ripple_nm"]
        phases = {
            f"shaft.cams.{number}.phase": phase for number, phase in enumerate(least_ripple_phases(shaft), 1)
        }
        shaft = Shaft.of(replace_values(spec, phases))
    cams = [
        {"name": cycle.spec.name, "phase_deg": round(phase / DEGREE, 9)}
        for cycle, phase in zip(shaft.cycles, shaft.phases, strict=True)
    ]
    return shaft, {"cams": cams, **shaft.figures(), **about}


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


def _balanced(shaft: Shaft, balancer: Balancer) -> tuple[dict[str, Spec], dict[str, Any], list[str]]:
    if balancer.loader != "spring":
        _refuse_knocks(shaft)
    task, attempts = Task(shaft, balancer), []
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
    about = {
        "loader": balancer.loader,
        **_before_and_after(shaft, shaft.carrying(*map(Cycle, cams.values()))),
    }
    for loader in reversed(loaders.values()):
        about |= _about_loader(task, loader)
    warnings = list(_warnings(task, list(loaders.values()), about))
    if not all(passed for _, passed in sized.values()):
        warnings.append(
            "No balancing cam passes its checks. Shorten the stroke, lighten the loader, or relax its limits."
        )
    return cams, about, warnings


def _warnings(task: Task, loaders: list[Loader], about: dict[str, Any]) -> Iterator[str]:
    kind = task.balancer.loader
    if task.given_mass is None and any(loader.spring for loader in loaders):
        key, unit = ("inertia", "kg·m²") if task.turns else ("mass", "kg")
        assumed = f"{task.own_mass / task.mass_unit:g} {unit}"
        yield f"The spring loader's {key} is assumed to be {assumed}. Give balancer.follower.{key}."
    rows = [
        row
        for row in about["speeds"]
        if row["speed_share"] == 1 or (kind == "both" and row["speed_share"] < 1)
    ]
    worst = max(rows, key=lambda row: row["ripple_after_nm"] / (row["ripple_before_nm"] + 1e-12))
    before, after = worst["ripple_before_nm"], worst["ripple_after_nm"]
    if after > _NOTABLE * before:
        outcome = "makes the ripple WORSE, from" if after > before else "lowers the ripple only from"
        weight = " Its own weight adds to the torque, unless balancer.gravity is false." * bool(
            task.weight_per_mass and kind == "inertia"
        )
        speed = worst["speed_rpm"]
        yield f"At {speed:g} rpm the balancer {outcome} {before:.3g} to {after:.3g} N·m. {_WHY[kind]}{weight}"


def _before_and_after(before: Shaft, after: Shaft) -> dict[str, Any]:
    """`after` carries the finished balancing cams, so what is left comes from their kinetostatics."""
    about: dict[str, Any] = {"fluctuation": before.settings.fluctuation, "speeds": []}
    for share in SPEED_SHARES:
        row = {"speed_share": share, "speed_rpm": round(share * before.speed / RPM, 9)}
        for when, shaft in (("before", before), ("after", after)):
            row |= {key.replace("_", f"_{when}_", 1): value for key, value in shaft.figures(share).items()}
        about["speeds"].append(row)
        about |= {key: value for key, value in row.items() if share == 1 and not key.startswith("speed")}
    return about


def _about_loader(task: Task, loader: Loader) -> dict[str, Any]:
    travel = task.travel
    about = {
        "stroke": loader.stroke / travel.position,
        "stroke_unit": travel.position_unit,
        "loader_inertia_kg_m2" if task.turns else "loader_mass_kg": loader.mass / task.mass_unit,
    }
    if loader.spring:
        spring = {
            "preload": loader.spring.preload / travel.effort,
            "stiffness": loader.spring.stiffness / travel.stiffness,
        }
        return {**about, "spring": {**spring, **about}}
    if task.turns:
        about["loader_mass_kg"] = loader.mass / task.arm**2 / KILOGRAM  # as a point mass at the arm's end
    working = sum(
        cycle.mean(cycle.efforts.reduced_inertia) * cycle.motion.stroke**2 for cycle in task.shaft.cycles
    )
    return {**about, "energy_parameter": math.sqrt(working / (loader.mass * loader.stroke**2))}
