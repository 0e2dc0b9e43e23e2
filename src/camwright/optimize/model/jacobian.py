"""The Jacobian of a cam's margins, found by its structure.

A margin depends on the laws only through the motion at its own constraint point and the vibration there. So one
difference for each derivative of the motion, and for each row of the vibration, serves all margins at once. The motion
is linear in a law's coefficients, and the vibration is linear in the forcing, so the chain rule does the rest: one
batch of responses gives every coefficient in every load case. Only the few dimensions take a whole evaluation each.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from camwright.kinetostatics.elastic import Response, interpolated
from camwright.kinetostatics.forces import Efforts, Forces
from camwright.optimize.model.blocks import CamModel, State
from camwright.units import Floats, Indices

if TYPE_CHECKING:
    from camwright.optimize.model.programme import CamProgramme

__all__ = ["CamJacobian"]

_STEP = 1e-7
_MOTION = ("position", "velocity", "acceleration")
_VIBRATION = ("effort", "error", "rate")


class CamJacobian:
    def __init__(
        self, programme: CamProgramme, z: Floats, state: State, local: list[Floats], gradient: Floats
    ) -> None:
        self.programme, self.state, self.local, self.gradient = programme, state, local, gradient
        self.bound, self.size, model = programme.bound_at(z), len(z), programme.model
        self.columns = model.points.columns
        self.gains = model.points.gains * np.append(programme.scales, 0.0)[self.columns]
        self.chained = np.unique(self.columns[self.columns >= 0])
        self.differenced = np.setdiff1d(np.flatnonzero(programme.low < programme.high), self.chained)
        margins = programme.margins(local, state, self.bound)
        differences = [self._difference(z, column, margins) for column in self.differenced]
        self.dense = np.reshape(differences, (-1, len(margins)))
        self.plain = sum(not block.gathered for block in programme.blocks)
        self.point, self.case = np.hstack([_places(each) for each in local[: self.plain]])
        self.responses: Floats = np.zeros(0)
        self.by_motion = self.by_vibration = self.responses
        self.whole = np.zeros((len(margins) - len(self.point), self.size))
        if self.chained.size:
            self._chain(model)

    def _difference(self, z: Floats, column: int, margins: Floats) -> Floats:
        programme, moved = self.programme, z.copy()
        moved[column] += (step := _STEP if z[column] + _STEP <= programme.high[column] else -_STEP)
        beyond = column - (self.size - 2)  # the rate leaves the shape as it is, and the bound all forces
        shape = self.state.shape if beyond == 0 else None
        state = self.state if beyond == 1 else programme.state(moved, shape)
        bound = programme.bound_at(moved)
        return (programme.margins(programme.local(state, bound), state, bound) - margins) / step

    def _local_derivatives(self, state: State, step: float) -> list[Floats]:
        after = self.programme.local(state, self.bound)
        return [(new - old) / step for new, old in zip(after, self.local, strict=True)]

    def _chain(self, model: CamModel) -> None:
        state, shape = self.state, self.state.shape
        motion = [
            self._local_derivatives(state.altered(model.nudged(shape, order, _STEP)), _STEP)
            for order in range(model.orders)
        ]
        model.orders = 4 if any(each.any() for derivatives in motion[3:] for each in derivatives) else 3
        vibration = []
        if (own := state.forces.vibration) and state.response:
            for name in _VIBRATION[: model.vibrations]:
                size = np.abs(own.effort).max() if name == "effort" else 1e-2 * np.abs(own.error).max()
                step = _STEP * float(size) or _STEP
                altered = state.altered(shape, **{name: getattr(own, name) + step})
                vibration.append(self._local_derivatives(altered, step))
            # What no margin reads in the first iteration is left out from then on.
            model.vibrations = 3 if any(each.any() for rows in vibration[1:] for each in rows) else 1
            del vibration[model.vibrations :]
            self.responses = self._responses(model, state.response, len(vibration))
        self.by_motion = np.array([self._flat(each) for each in motion])
        self.by_vibration = np.array([self._flat(each) for each in vibration])
        gathered = [self._gathered(index, motion, vibration) for index in range(self.plain, len(self.local))]
        if gathered:
            self.whole[:, self.chained] = np.hstack(gathered).T

    def _flat(self, derivatives: list[Floats]) -> Floats:
        """Joins the derivatives of the margins that are not gathered."""
        scaled = (self._scaled(index, derivatives[index]).ravel() for index in range(self.plain))
        return np.asarray(np.nan_to_num(np.concatenate([*scaled]), posinf=0, neginf=0))

    def _scaled(self, index: int, local: Floats) -> Floats:
        return self.programme.scaled(index, local, self.state, self.bound)

    def _responses(self, model: CamModel, response: Response, count: int) -> Floats:
        """Returns the vibration's derivatives, indexed by its row, the coefficient, the load case and the point."""
        even = response.train.efforts.kinematics
        step, derivatives = _STEP * even.mechanism.stroke, []
        for name in _MOTION:
            nudged = even.mechanism.at(replace(even.sample, **{name: getattr(even.sample, name) + step}))
            forces = Forces(Efforts.of(nudged), response.train.spring, response.condition)
            derivatives.append((forces.rigid_effort - response.forcing) / step)
        gains = model.points.gains_at(self.state.shape.motion, even.sample.angle)[:, self.chained]
        forcing = np.einsum("ocn,okn->kcn", derivatives, gains * self.programme.scales[self.chained, None])
        rows = response.to(forcing, count)
        rows = response.slow(forcing[..., :: forcing.shape[-1] // rows.shape[-1]], rows)
        return interpolated(rows, self.state.shape.angles)

    def _gathered(self, index: int, motion: list[list[Floats]], vibration: list[list[Floats]]) -> Floats:
        """Differentiates a gathered block by each coefficient, along the change that this makes in its rows."""
        local, points = self.local[index], np.arange(len(self.columns))[:, None]
        gains = np.zeros((len(motion), self.size + 1, len(points)))
        gains[:, self.columns, points] = self.gains[: len(motion)]
        lead = (slice(None), *[None] * (local.ndim - 1))
        terms = [each[index] * gain[self.chained][lead] for each, gain in zip(motion, gains, strict=True)]
        if local.ndim == 3:
            terms += [each[index] * self.responses[row][:, :, None] for row, each in enumerate(vibration)]
        change = self._scaled(index, local + 1e-6 * sum(terms)) - self._scaled(index, local)
        return np.asarray(np.nan_to_num(change / 1e-6, posinf=0, neginf=0).reshape(len(self.chained), -1))

    def rows(self, index: Indices) -> sparse.csr_array:
        own, gathered = np.flatnonzero(index < len(self.point)), np.flatnonzero(index >= len(self.point))
        point, case = self.point[index[own]], self.case[index[own]]
        parts = [(np.arange(len(index))[:, None], self.differenced, self.dense[:, index].T)]
        if self.chained.size:
            gains = self.gains[: len(self.by_motion), point]
            through = np.einsum("or,orw->rw", self.by_motion[:, index[own]], gains)
            whole = self.whole[index[gathered] - len(self.point)]
            parts.append((own[:, None], self.columns[point], through))
            parts.append((gathered[:, None], np.arange(self.size), whole))
        if self.by_vibration.size:
            responses = self.responses[:, :, case, point]
            through = np.einsum("vr,vkr->rk", self.by_vibration[:, index[own]], responses)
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
            change += np.append((self.by_motion * motion[:, self.point]).sum(axis=0), self.whole @ step)
        if self.by_vibration.size:
            vibration = np.tensordot(step[self.chained], self.responses, (0, 1))
            change[: len(self.point)] += (self.by_vibration * vibration[:, self.case, self.point]).sum(axis=0)
        return change


def _places(local: Floats) -> Indices:
    """Returns the constraint point and the load case of each entry of a block."""
    cases = local.shape[0] if local.ndim == 3 else 1
    entry = np.arange(local.size)
    return np.array([entry % local.shape[-1], entry // (local.size // cases)])
