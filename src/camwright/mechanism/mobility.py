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

_ZERO = 1e-9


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


def _loose(constraints: Constraints) -> str:
    moves = np.abs(_null_spaces(constraints)[0]).sum(axis=0).reshape(-1, 3).sum(axis=1) > 1e3 * _ZERO
    return ", ".join(name for name, loose in zip(constraints.links, moves, strict=True) if loose)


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
    freedom, wanted = 3 * len(links), len(drivers)
    if joints:
        alone = Constraints(links, joints, ())
        free, spare = _null_spaces(alone)
        freedom, rows = len(free), np.abs(spare).sum(axis=0) > 1e3 * _ZERO
    counts = f"the linkage has {_count(freedom, 'degree{} of freedom')} and {_count(wanted, 'cam{}')}"
    if joints and rows.any():
        locked = ", ".join((*links, FRAME)[n] for n in np.union1d(alone.first[rows], alone.second[rows]))
        fault = (
            f"{counts}, so it has too few"
            if freedom < wanted
            else "a joint is redundant, so the forces are not determinate"
        )
        return (
            f"{fault}: the joints of {locked} hold these links twice over. Remove a link, or put a slot in place "
            "of a pin",
            "linkage.links",
        )
    if freedom < wanted:
        moving = _loose(alone).split(", ")
        rigid = ", ".join(link for link in links if link not in moving)
        return (
            f"{counts}, so it has too few{f': {rigid} cannot move' * bool(rigid)}. Remove a link or a cam, or put "
            "a slot in place of a pin",
            "linkage.links",
        )
    loose = _loose(Constraints(links, joints, drivers))
    if freedom > wanted:
        return (
            f"{counts}, so it has too many: {loose} can move while the cams stand still. Add a pin, a slot or a guide, "
            "or put the linkage beside cams, with a cam for each degree of freedom",
            "linkage.links",
        )
    if loose:
        return (
            f"{loose} can move while the cams stand still. Let each cam drive a degree of freedom of its own",
            "follower.at",
        )
    if loose := _loose(Constraints(links, joints, members)):
        return (
            f"{loose} can move while the members stand still. Give each cam a member of its own, which the others "
            "do not settle",
            "follower.moves",
        )
    return None
