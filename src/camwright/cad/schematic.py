"""The drawings show each follower where it stands when the shaft is at angle 0."""

from collections.abc import Sequence

import numpy as np

from camwright.cad.part import Piece
from camwright.mechanism.mechanism import Kinematics
from camwright.mechanism.schematic import Schematic
from camwright.units import DEGREE

__all__ = ["at_shaft_zero", "followed"]


def followed(pieces: Sequence[Piece]) -> list[list[int]]:
    """Return the indices of the pieces that each follower runs on: one, or a conjugate pair."""
    groups: list[list[int]] = []
    for index, piece in enumerate(pieces):
        groups += [[]] * piece.lifts
        groups[-1].append(index)
    return groups


def at_shaft_zero(piece: Piece) -> tuple[Kinematics, Schematic]:
    """Return the kinematics and the schematic of the follower that runs on a piece."""
    now = piece.cycle.efforts_at(np.array([-piece.phase % 360 * DEGREE])).kinematics
    return now, Schematic(piece.cycle.efforts.kinematics, piece.outer_radius / 12, now.pose.placements)
