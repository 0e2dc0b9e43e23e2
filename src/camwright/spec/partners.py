"""Several cams may drive one linkage, twist one shaft or slow one motor. Each cam's spec then carries the others."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

from camwright.errors import Problem
from camwright.spec.gravity import weight_of
from camwright.spec.linkage import FRAME
from camwright.spec.paths import plain_path, value_at

if TYPE_CHECKING:
    from camwright.spec.forces import Dynamics
    from camwright.spec.machine import Machine, MountedCam
    from camwright.spec.model import Spec

__all__ = ["Driven", "Partner", "Sharing", "partner_mistakes", "sharings", "softest_shaft", "with_mates"]


class Partner(NamedTuple):
    """Another cam on the same links or the same shaft. Its own angle is `lead` degrees ahead of this cam's."""

    spec: Spec
    lead: float


class Driven(NamedTuple):
    """A cam is at this `phase` in a `machine` with a drive. The cams of that `machine` do not feel the drive."""

    machine: Machine
    phase: float


class Sharing(NamedTuple):
    """A cam shares its machine's linkage with its `partners`. Further cams alone move the links that are `apart`.

    An elastic cam on a shaft that twists has all other cams as its `mates`. A `driven` one feels the speed that
    they all give the shaft.
    """

    partners: tuple[Partner, ...] = ()
    apart: frozenset[str] = frozenset()
    mates: tuple[Partner, ...] = ()
    driven: Driven | None = None


def _ends(spec: Spec) -> set[str]:
    """Return the links on which a cam's contact and its spring act."""
    assert spec.linkage is not None
    return {spec.linkage.carrier(point) for point in (spec.drawn.at, *(spec.closure.between or ()))} - {FRAME}


def _moved(spec: Spec) -> frozenset[str]:
    """Return the links that are joined to a cam's contact, its spring or its member."""
    assert spec.linkage is not None
    moves = spec.drawn.moves
    member = [moves.link or spec.linkage.carrier(moves.point or "")] if moves else []
    return spec.linkage.joined_to([*_ends(spec), *member])


def sharings(cams: Sequence[MountedCam]) -> list[Sharing]:
    """Return what each cam shares. Joints and springs make the links of two cams one linkage; the frame does not."""
    moved = {cam.stem: _moved(cam.spec) for cam in cams if cam.shares_linkage}
    for _ in moved:
        for first, second in combinations(moved, 2):
            if moved[first] & moved[second]:
                moved[first] = moved[second] = moved[first] | moved[second]
    every = frozenset[str]().union(*moved.values())

    def sharing(cam: MountedCam) -> Sharing:
        others = (each for each in cams if each is not cam and moved.get(each.stem) == moved[cam.stem])
        return Sharing(tuple(Partner(c.spec, cam.phase - c.phase) for c in others), every - moved[cam.stem])

    return [sharing(cam) if cam.stem in moved else Sharing() for cam in cams]


def softest_shaft(specs: Iterable[Spec]) -> Dynamics | None:
    """Return the section whose camshaft is the softest. The cams of a machine all twist that one."""
    stated = (spec.dynamics for spec in specs if spec.dynamics and spec.dynamics.shaft_stiffness)
    return min(
        stated, key=lambda each: (each.shaft_stiffness, -each.shaft_inertia, each.shaft_damping), default=None
    )


def with_mates(cams: Sequence[MountedCam]) -> Iterator[MountedCam]:
    twists = len(cams) > 1 and softest_shaft(cam.spec for cam in cams)
    for cam in cams:
        if twists and cam.spec.dynamics:
            mates = tuple(Partner(each.spec, cam.phase - each.phase) for each in cams if each is not cam)
            yield replace(cam, spec=cam.spec.with_sharing(cam.spec.sharing._replace(mates=mates)))
        else:
            yield cam


def _unsupported(spec: Spec) -> Iterator[tuple[str, str, str]]:
    """Yield the key of each feature that a cam with partners cannot have, its name and the cure."""
    assert spec.linkage is not None
    follower, closure, carrier = spec.follower, spec.closure, spec.linkage.carrier(spec.drawn.at)
    if spec.dynamics:
        yield "dynamics", "elasticity", "Remove this"
    if follower.lash:
        yield "follower.lash", "lash", "Remove this"
    if closure.kind.second == "conjugate" and closure.point is None:
        yield "closure", "a conjugate pair without its second contact", "Name that under closure.point"
    # What acts on a grounded carrier alone reaches no other cam, so no other cam's forces wait for it.
    grounded, place = spec.linkage.is_grounded(carrier), "a link that is pivoted or guided in the frame"
    if not grounded and closure.kind.second == "conjugate":
        yield (
            "closure",
            f"a conjugate pair on the floating link {carrier}",
            f"Use a groove, or put it on {place}",
        )
    if not grounded and (follower.friction.roller or follower.friction.face):
        yield "follower.friction", f"drag at a contact on the floating link {carrier}", "Remove it"
    if (closure.sized or closure.to_wind) and not (
        grounded and _ends(spec) == {carrier} and closure.at == "follower"
    ):
        yield (
            "closure",
            "sizing a spring that the other cams feel",
            f"Give its sizes, or let it act on {place} that carries the contact",
        )


def partner_mistakes(cams: Sequence[MountedCam]) -> Iterator[Problem]:
    varied: dict[str, str] = {}
    for cam in (cam for cam in cams if cam.shares_linkage):
        spec = cam.spec
        for path in spec.redrawn:
            if (first := varied.setdefault(plain_path(path), spec.name)) != spec.name:
                yield Problem(
                    f"{first} varies {path} for all cams. Remove it here", cam.path("optimize.vary")
                )
        if not spec.partners:
            continue
        other = spec.partners[0].spec
        for key, what, cure in _unsupported(spec):
            yield Problem(
                f"{spec.name} and {other.name} drive one linkage, for which {what} is not supported. {cure}",
                cam.path(key),
            )
        same = {
            key: value_at(spec, key) == value_at(other, key)
            for key in ("lobes", "follower.friction.pins", "follower.friction.pin_diameter")
        }
        same["gravity"] = weight_of(spec.gravity) == weight_of(other.gravity)
        for key in (key for key, holds in same.items() if not holds):
            yield Problem(
                f"{spec.name} and {other.name} drive one linkage. Give them the same {key}", cam.path(key)
            )
