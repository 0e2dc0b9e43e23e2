"""The derivatives of a programme's margins, by their structure.

A margin depends on the laws only through the motion at its own site and the vibration there. So one difference for
each derivative of the motion, and for each row of the vibration, gives all margins' slopes at once. The motion is
linear in a law's coefficients, and the vibration linear in the forcing, so the chain rule does the rest: one batch of
responses gives every coefficient under every condition. Only the few dimensions take a whole evaluation each.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np
from scipy import sparse

from camwright.kinetostatics.elastic import Response, interpolated
from camwright.kinetostatics.forces import Efforts, Forces
from camwright.optimize.model import Block, Model, Point, Shape
from camwright.units import Floats, Indices

__all__ = ["Differenced", "ModelSlopes"]

_STEP = 1e-7
_MOTION = ("position", "velocity", "acceleration", "jerk")
_VIBRATION = ("effort", "error", "rate")


class Differenced(Protocol):
    """What is needed of a programme."""

    model: Model
    blocks: list[Block]
    scales: Floats
    low: Floats
    high: Floats

    def bound_at(self, z: Floats) -> float: ...

    def point(self, z: Floats, shape: Shape | None = None) -> Point: ...

    def local(self, point: Point, bound: float) -> list[Floats]: ...

    def scaled(self, index: int, local: Floats, point: Point, bound: float) -> Floats: ...

    def margins(self, local: Sequence[Floats], point: Point, bound: float) -> Floats: ...


class ModelSlopes:
    def __init__(
        self, programme: Differenced, z: Floats, point: Point, local: list[Floats], gradient: Floats
    ) -> None:
        self.programme, self.point, self.local, self.gradient = programme, point, local, gradient
        self.bound, self.size, model = programme.bound_at(z), len(z), programme.model
        self.columns, self.gains = (
            model.sites.columns,
            model.sites.gains * np.append(programme.scales, 0.0)[model.sites.columns],
        )
        self.chained = np.unique(self.columns[self.columns >= 0])
        self.differenced = np.setdiff1d(np.flatnonzero(programme.low < programme.high), self.chained)
        margins = programme.margins(local, point, self.bound)
        self.dense = np.array([self._difference(z, column, margins) for column in self.differenced]).reshape(
            -1, len(margins)
        )
        self.plain = sum(not block.gathered for block in programme.blocks)
        self.site, self.case = (
            np.concatenate(each) for each in zip(*map(_places, local[: self.plain]), strict=True)
        )
        self.by_motion: Floats = np.zeros(0)
        self.by_vibration: Floats = np.zeros(0)
        self.responses: Floats = np.zeros(0)
        self.whole = np.zeros((len(margins) - len(self.site), self.size))
        if self.chained.size:
            self._chain(model)

    def _difference(self, z: Floats, column: int, margins: Floats) -> Floats:
        programme, moved = self.programme, z.copy()
        moved[column] += (step := _STEP if z[column] + _STEP <= programme.high[column] else -_STEP)
        beyond = column - (self.size - 2)  # the rate leaves the shape as it is, and the bound all forces
        point = (
            self.point if beyond == 1 else programme.point(moved, self.point.shape if beyond == 0 else None)
        )
        bound = programme.bound_at(moved)
        return (programme.margins(programme.local(point, bound), point, bound) - margins) / step

    def _local_slopes(self, point: Point, step: float) -> list[Floats]:
        after = self.programme.local(point, self.bound)
        return [(new - old) / step for new, old in zip(after, self.local, strict=True)]

    def _chain(self, model: Model) -> None:
        point, shape = self.point, self.point.shape
        motion = [
            self._local_slopes(point.altered(model.nudged(shape, order, _STEP)), _STEP)
            for order in range(model.orders)
        ]
        model.orders = 4 if any(each.any() for slopes in motion[3:] for each in slopes) else 3
        vibration = []
        if (own := point.forces.vibration) and point.response:
            for name in _VIBRATION[: model.vibrations]:
                step = (
                    _STEP
                    * (
                        float(np.abs(own.effort).max())
                        if name == "effort"
                        else 1e-2 * float(np.abs(own.error).max())
                    )
                    or _STEP
                )
                vibration.append(
                    self._local_slopes(point.altered(shape, **{name: getattr(own, name) + step}), step)
                )
            # What no margin reads at the first point is left out from then on.
            model.vibrations = 3 if any(each.any() for slopes in vibration[1:] for each in slopes) else 1
            del vibration[model.vibrations :]
            self.responses = self._responses(model, point.response, len(vibration))
        self.by_motion, self.by_vibration = (
            np.array([self._flat(each) for each in rows]) for rows in (motion, vibration)
        )
        gathered = [self._gathered(index, motion, vibration) for index in range(self.plain, len(self.local))]
        if gathered:
            self.whole[:, self.chained] = np.hstack(gathered).T

    def _flat(self, slopes: list[Floats]) -> Floats:
        """Of the margins that are not gathered."""
        scaled = (
            self.programme.scaled(index, each, self.point, self.bound)
            for index, each in enumerate(slopes[: self.plain])
        )
        return np.asarray(
            np.nan_to_num(np.concatenate([each.ravel() for each in scaled]), posinf=0, neginf=0)
        )

    def _responses(self, model: Model, response: Response, count: int) -> Floats:
        """As (row of the vibration, coefficient, condition, site)."""
        even = response.train.efforts.kinematics
        slopes = []
        for name in _MOTION[:3]:
            step = _STEP * even.mechanism.stroke
            nudged = Efforts.of(
                even.mechanism.at(replace(even.sample, **{name: getattr(even.sample, name) + step}))
            )
            slopes.append(
                (Forces(nudged, response.train.spring, response.condition).rigid_effort - response.forcing)
                / step
            )
        gains = model.sites.gains_at(self.point.shape.motion, even.sample.angle)[:, self.chained]
        forcing = np.einsum(
            "ocn,okn->kcn", np.array(slopes), gains * self.programme.scales[self.chained, None]
        )
        rows = response.to(forcing, count)
        rows = response.slow(forcing[..., :: forcing.shape[-1] // rows.shape[-1]], rows)
        return interpolated(rows, self.point.shape.kinematics.sample.angle)

    def _gathered(self, index: int, motion: list[list[Floats]], vibration: list[list[Floats]]) -> Floats:
        """A gathered block's slopes by each coefficient: differences along what its rows would do."""
        local, sites = self.local[index], np.arange(len(self.columns))[:, None]
        gains = np.zeros((len(motion), self.size + 1, len(sites)))
        gains[:, self.columns, sites] = self.gains[: len(motion)]
        lead = (slice(None), *[None] * (local.ndim - 1))
        change = np.sum(
            [each[index] * gain[self.chained][lead] for each, gain in zip(motion, gains, strict=True)], 0
        )
        if local.ndim == 3:
            change = change + sum(
                each[index] * rows[:, :, None] for each, rows in zip(vibration, self.responses, strict=False)
            )
        before, after = (
            self.programme.scaled(index, rows, self.point, self.bound)
            for rows in (local, local + 1e-6 * change)
        )
        return np.asarray(
            np.nan_to_num((after - before) / 1e-6, posinf=0, neginf=0).reshape(len(self.chained), -1)
        )

    def rows(self, index: Indices) -> sparse.csr_array:
        own, gathered = np.flatnonzero(index < len(self.site)), np.flatnonzero(index >= len(self.site))
        site, case = self.site[index[own]], self.case[index[own]]
        parts = [(np.arange(len(index))[:, None], self.differenced, self.dense[:, index].T)]
        if self.chained.size:
            gains = self.gains[: len(self.by_motion), site]
            parts.append(
                (
                    own[:, None],
                    self.columns[site],
                    np.einsum("or,orw->rw", self.by_motion[:, index[own]], gains),
                )
            )
            parts.append(
                (gathered[:, None], np.arange(self.size), self.whole[index[gathered] - len(self.site)])
            )
        if self.by_vibration.size:
            through = np.einsum(
                "vr,vkr->rk", self.by_vibration[:, index[own]], self.responses[:, :, case, site]
            )
            parts.append((own[:, None], self.chained, through))
        rows, columns, entries = (
            np.concatenate([np.broadcast_to(part[which], part[2].shape).ravel() for part in parts])
            for which in range(3)
        )
        kept = entries != 0
        return sparse.csr_array((entries[kept], (rows[kept], columns[kept])), shape=(len(index), self.size))

    def along(self, step: Floats) -> Floats:
        change: Floats = step[self.differenced] @ self.dense
        if self.chained.size:
            motion = (self.gains[: len(self.by_motion)] * step[self.columns]).sum(axis=-1)
            change += np.append((self.by_motion * motion[:, self.site]).sum(axis=0), self.whole @ step)
        if self.by_vibration.size:
            vibration = np.tensordot(step[self.chained], self.responses, (0, 1))
            change[: len(self.site)] += (self.by_vibration * vibration[:, self.case, self.site]).sum(axis=0)
        return change


def _places(local: Floats) -> tuple[Indices, Indices]:
    """The site and the condition of each entry of a block."""
    cases = local.shape[0] if local.ndim == 3 else 1
    return np.tile(np.arange(local.shape[-1]), local.size // local.shape[-1]), np.repeat(
        np.arange(cases), local.size // cases
    )
