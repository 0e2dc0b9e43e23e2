"""The rules that join a drawn linkage to the follower and the closure of one cam."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from camwright.errors import Problem
from camwright.spec.follower import Drawn
from camwright.spec.linkage import FRAME, LinkageLayout, unknown

if TYPE_CHECKING:
    from camwright.spec.model import Spec

__all__ = ["linkage_mistakes"]


def linkage_mistakes(spec: Spec) -> Iterator[Problem]:
    layout, follower, closure = spec.linkage, spec.follower, spec.closure
    if not isinstance(follower, Drawn):
        stated = {
            "linkage": layout,
            "closure.between": closure.between,
            "closure.point": isinstance(closure.point, str),
        }
        for key in (key for key, value in stated.items() if value):
            yield Problem(
                "named points need follower: {type: linkage, at: ...}. Use that, or remove this", key
            )
    elif layout is None:
        yield Problem("missing. Add the points and links of the follower's linkage", "linkage")
    elif not (problems := list(_unknown_names(spec, layout, follower))):
        yield from _follower_mistakes(layout, follower)
        yield from _closure_mistakes(spec, layout, layout.carrier(follower.at))
    else:
        yield from problems


def _unknown_names(spec: Spec, layout: LinkageLayout, follower: Drawn) -> Iterator[Problem]:
    moves, closure = follower.moves, spec.closure
    named = [
        ("follower.at", follower.at),
        ("follower.moves", moves and moves.point),
        ("closure.point", closure.point),
    ]
    for key, name in (*named, *(("closure.between", end) for end in closure.between or ())):
        if isinstance(name, str) and name not in layout.points:
            yield Problem(unknown("point", name, layout.points), key)
    if moves and moves.link and moves.link not in layout.links:
        cure = f"{moves.link} is a point. Write {{point: {moves.link}, direction: ...}}"
        yield Problem(
            cure if moves.link in layout.points else unknown("link", moves.link, layout.links),
            "follower.moves",
        )


def _follower_mistakes(layout: LinkageLayout, follower: Drawn) -> Iterator[Problem]:
    at, moves = follower.at, follower.moves
    if (carrier := layout.carrier(at)) == FRAME:
        yield Problem(
            f"{at} is a point of the frame, so the cam could not move it. Name another", "follower.at"
        )
        return
    if math.hypot(*layout.points[at]) < 1e-3:
        yield Problem(
            f"{at} lies on the camshaft's axis, which is at [0, 0]. Move it", f"linkage.points.{at}"
        )
    if follower.touch.flat and len(holders := layout.holders(at)) > 1:
        yield Problem(
            f"{at} is a pin of {' and '.join(holders)}. Give the face a point of its own", "follower.at"
        )
    if moves and moves.point:
        if layout.carrier(moves.point) == FRAME:
            yield Problem(f"{moves.point} is a point of the frame, which stands still", "follower.moves")
    elif (link := (moves and moves.link) or carrier) == FRAME or not layout.is_grounded(link):
        yield Problem(
            f"{link} is neither pivoted nor guided in the frame, so it has no one position. Add its pivot to the "
            "link called frame, or give it slides. For a link that floats, write moves: {point: ..., direction: ...}",
            "follower.moves",
        )


def _closure_mistakes(spec: Spec, layout: LinkageLayout, carrier: str) -> Iterator[Problem]:
    closure = spec.closure
    if closure.anchors:
        yield Problem(
            "a linkage has named points. Write between: [..., ...] with two of them", "closure.anchors"
        )
    elif closure.between:
        first, second = closure.between
        if shared := [link for link in layout.holders(first) if link in layout.holders(second)]:
            yield Problem(
                f"{first} and {second} are both on {shared[0]}, so they never move apart", "closure.between"
            )
        if closure.at == "member":
            yield Problem("between says where it acts. Remove this", "closure.at")
    elif (
        closure.kind.sprung
        and closure.at == "follower"
        and carrier != FRAME
        and not layout.is_grounded(carrier)
    ):
        yield Problem(
            f"{carrier} floats. Say where the spring acts, with between: [..., ...] or at: member", "closure"
        )
    if isinstance(closure.point, str) and (
        closure.point == spec.drawn.at or carrier not in layout.holders(closure.point)
    ):
        yield Problem(
            f"the second contact needs another point of {carrier}, which carries the first", "closure.point"
        )
