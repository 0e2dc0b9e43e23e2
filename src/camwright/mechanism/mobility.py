"""A drawn linkage must have one degree of freedom for each cam. If it has not, the links at fault are named.

The test is the rank of the constraints' Jacobian with all points moved at random, so it depends on the joints alone.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from camwright.errors import SpecError
from camwright.mechanism.constraints import Constraints
from camwright.mechanism.linkage import FRAME, Coordinate, Joint, Linkage
from camwright.units import Floats

__all__ = ["require_mobility"]

_ZERO, _LINKS = 1e-9, "linkage.links"


def require_mobility(linkage: Linkage, drivers: Sequence[Coordinate]) -> None:
    places: dict[complex, complex] = {}
    ways: dict[complex, complex] = {0j: 0j}

    def anywhere(value: complex, known: dict[complex, complex]) -> complex:
        """Equal points stay equal, and so do equal directions."""
        return known.setdefault(value, _scattered(len(places) + len(ways)))

    def moved(coordinates: Sequence[Coordinate]) -> tuple[Coordinate, ...]:
        return tuple(
            c._replace(point=anywhere(c.point, places), direction=anywhere(c.direction, ways))
            for c in coordinates
        )

    joints = tuple(
        Joint(j.name, j.kind, j.link, anywhere(j.point, places), j.other, anywhere(j.direction, ways))
        for j in linkage.joints
    )
    if fault := _fault(
        tuple(link.name for link in linkage.links), joints, moved(linkage.members), moved(drivers)
    ):
        raise SpecError(*fault)


@lru_cache(maxsize=256)
def _scattered(number: int) -> complex:
    return complex(*np.random.default_rng(number).uniform(-1, 1, 2))


def _null_spaces(constraints: Constraints) -> tuple[Floats, Floats]:
    """Return the motions that the constraints leave free, and the combinations of constraints that say nothing new."""
    left, singular, right = np.linalg.svd(constraints.linearised(constraints.rest)[1][0])
    rank = int((singular > _ZERO).sum())
    return right[rank:], left[:, rank:].T


def _moving(constraints: Constraints) -> list[str]:
    """Return the links that the constraints leave free to move."""
    moves = np.abs(_null_spaces(constraints)[0]).sum(axis=0).reshape(-1, 3).sum(axis=1) > 1e3 * _ZERO
    return [name for name, loose in zip(constraints.links, moves, strict=True) if loose]


def _count(number: int, what: str) -> str:
    return f"{number or 'no'} {what.format('s' * (number != 1))}"


@lru_cache(maxsize=64)
def _fault(
    links: tuple[str, ...],
    joints: tuple[Joint, ...],
    members: tuple[Coordinate, ...],
    drivers: tuple[Coordinate, ...],
) -> tuple[str, str] | None:
    """Return the cause and the key."""
    if not joints:
        return f"{', '.join(links)} has no joint. Give it a pivot in frame, or slides", _LINKS
    alone = Constraints(links, joints, ())
    free, spare = _null_spaces(alone)
    counts = f"the linkage has {_count(len(free), 'degree{} of freedom')} and {_count(len(drivers), 'cam{}')}"
    moving, redundant = _moving(alone), np.abs(spare).sum(axis=0) > 1e3 * _ZERO
    rigid, cure = ", ".join(link for link in links if link not in moving), "or put a slot in place of a pin"
    if redundant.any():
        held = ", ".join(
            (*links, FRAME)[n] for n in np.union1d(alone.first[redundant], alone.second[redundant])
        )
        cause = (
            f"{counts}, so it has too few" if len(free) < len(drivers) else "the forces are not determinate"
        )
        return f"{cause}: the joints of {held} over-constrain the linkage. Remove a link, {cure}", _LINKS
    if len(free) < len(drivers):
        return (
            f"{counts}, so it has too few{f': {rigid} cannot move' * bool(rigid)}. Remove a link or a cam, {cure}",
            _LINKS,
        )
    if rigid:
        return (
            f"{rigid} cannot move. Check the direction of each slot and guide, or put the points into frame",
            _LINKS,
        )
    loose = ", ".join(_moving(Constraints(links, joints, drivers)))
    if len(free) > len(drivers):
        cure = "Add a pin, a slot or a guide, or put the linkage beside cams, with a cam for each degree of freedom"
        return f"{counts}, so it has too many: {loose} can move while the cams stand still. {cure}", _LINKS
    if loose:
        cure = "Let each cam drive a degree of freedom of its own"
        return f"{loose} can move while the cams stand still. {cure}", "follower.at"
    if loose := ", ".join(_moving(Constraints(links, joints, members))):
        cure = "Give each cam a working member that can move independently of the others"
        return f"{loose} can move while the members stand still. {cure}", "follower.moves"
    return None
