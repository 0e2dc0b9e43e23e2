"""Both solvers on linkages that no preset builds, against SciPy's root finder on the joints and finite differences."""

import cmath
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import fsolve

from camwright.mechanism.dyads import decompose
from camwright.mechanism.jet import Jet
from camwright.mechanism.linkage import FRAME, Coordinate, Joint, Link, Linkage, Strut
from camwright.mechanism.newton import place_by_newton
from camwright.mechanism.placing import assembly_conditions, place, transmission_sines

CRANK = Coordinate("crank", 10 + 5j, 1)
UP, SLANT = cmath.rect(1, 1.4), cmath.rect(1, 0.3)


def pin(link, other, point):
    return Joint(f"{link}-{other}", "pin", link, point, other)


def slot(link, other, point, direction):
    return Joint(f"{link}-{other}", "slot", link, point, other, direction)


def guide(link, other, point, direction):
    return Joint(f"{link}-{other}", "guide", link, point, other, direction)


def cranked(*joints):
    joints = (*joints, pin("crank", FRAME, CRANK.point))
    names = sorted({name for joint in joints for name in (joint.link, joint.other)} - {FRAME})
    return Linkage(tuple(Link(name, 0j) for name in names), joints, CRANK)


FOUR_BAR = pin("rod", "crank", 20 + 45j), pin("rod", "rocker", 130 + 90j), pin("rocker", FRAME, 150 + 0j)
# Each has the kinds of its dyads, and its linkage.
LINKAGES = {
    "four-bar": ("RRR", cranked(*FOUR_BAR)),
    "crossed four-bar": ("RRR", cranked(FOUR_BAR[0], pin("rocker", "rod", 120 - 80j), FOUR_BAR[2])),
    "slider ahead": (
        "RRP",
        cranked(FOUR_BAR[0], pin("rod", "ram", 140 + 20j), guide("ram", FRAME, 200j, SLANT)),
    ),
    "slider behind": (
        "RRP",
        cranked(guide(FRAME, "ram", 0j, SLANT), pin("ram", "rod", -140 + 20j), FOUR_BAR[0]),
    ),
    "slot in the crank": (
        "RRP",
        cranked(slot("rocker", "crank", 60 + 30j, SLANT), pin("rocker", FRAME, 190 + 9j)),
    ),
    "slotted lever": ("RPR", cranked(slot("crank", "lever", 20 + 45j, UP), pin("lever", FRAME, 30 - 90j))),
    "swinging cylinder": (
        "RPR",
        cranked(FOUR_BAR[0], guide("barrel", "rod", 70j, -UP), pin("barrel", FRAME, 200j)),
    ),
    "Scotch yoke": ("RPP", cranked(slot("crank", "yoke", 20 + 45j, UP), guide("yoke", FRAME, 0j, SLANT))),
    "tangent drive": ("PRP", cranked(slot("ram", "crank", 20 + 60j, UP), guide("ram", FRAME, 0j, SLANT))),
    "yoke on a rocker": (
        "RRR RPP",
        cranked(slot("crank", "yoke", 50j, SLANT), guide("yoke", "rocker", 0j, UP), *FOUR_BAR),
    ),
    "shaper": (
        "RPR RRP",
        cranked(
            guide("ram", FRAME, 0j, 1 + 0j),
            pin("rod", "ram", 130 + 150j),
            pin("rod", "lever", 15 + 130j),
            slot("crank", "lever", 20 + 45j, UP),
            pin("lever", FRAME, -90j),
        ),
    ),
    "Stephenson six-bar": (
        "RRR RRR",
        cranked(
            pin("tie", "rod", 60 + 130j), pin("tie", "flap", 190j), pin("flap", FRAME, -80 + 120j), *FOUR_BAR
        ),
    ),
}


def by_newton(linkage, turns):
    """Return each link's shift and turn, from the joints' equations alone. `turns` prescribes some of the turns."""
    names = [link.name for link in linkage.links]

    def unpack(unknowns):
        rows = zip(names, unknowns.reshape(-1, 3), strict=True)
        return {FRAME: (0j, 0.0)} | {name: (complex(x, y), turn / 100) for name, (x, y, turn) in rows}

    def residuals(unknowns, share):
        moves = unpack(unknowns)
        found = [100 * (moves[name][1] - share * turn) for name, turn in turns.items()]
        for joint in linkage.joints:
            (shift, turn), (other_shift, other_turn) = moves[joint.link], moves[joint.other]
            gap = shift - other_shift + joint.point * (cmath.exp(1j * turn) - cmath.exp(1j * other_turn))
            if joint.kind == "pin":
                found += [gap.real, gap.imag]
            else:
                found.append((gap / joint.direction / cmath.exp(1j * other_turn)).imag)
                found += [100 * (turn - other_turn)] * (joint.kind == "guide")
        return found

    unknowns = np.zeros(3 * len(names))
    for share in (0.25, 0.5, 0.75, 1.0, 1.0):
        unknowns = fsolve(residuals, unknowns, (share,), xtol=1e-14, full_output=True)[0]
    assert np.abs(residuals(unknowns, 1.0)).max() < 1e-11
    return unpack(unknowns)


def assert_as_by_newton(linkage, motions, at, place=place):
    """`motions` gives each prescribed coordinate as a function of one variable, which also works on jets."""
    step, probe = 1e-3, 33 - 21j
    pose = place(linkage, {each: motion(Jet(np.array([at]), 1.0)) for each, motion in motions.items()})
    near = [
        by_newton(linkage, {each.link: each.sense * motion(at + shift) for each, motion in motions.items()})
        for shift in (-step, 0, step)
    ]
    for link in linkage.links:
        placement, moves = pose.placements[link.name], [each[link.name] for each in near]
        points = [shift + probe * cmath.exp(1j * turn) for shift, turn in moves]
        pairs = (placement.point(probe), points), (placement.angle or Jet(0.0), [turn for _, turn in moves])
        for jet, (before, now, after) in pairs:
            assert jet.value == pytest.approx(now, abs=1e-9)
            assert jet.d1 == pytest.approx((after - before) / (2 * step), rel=1e-5, abs=1e-6)
            assert jet.d2 == pytest.approx((after - 2 * now + before) / step**2, rel=1e-4, abs=1e-4)
    assert all(margin > 0 for margin in pose.margins.values())


@pytest.mark.parametrize("name", LINKAGES)
@pytest.mark.parametrize("angle", [-0.25, 0.3])
def test_a_linkage_moves_as_by_newton_s_method(name, angle):
    kinds, linkage = LINKAGES[name]
    assert [dyad.kind for dyad in decompose(linkage, [CRANK]).dyads] == kinds.split()
    for solver in (place, place_by_newton):
        assert_as_by_newton(linkage, {CRANK: lambda t: t}, angle, solver)


def test_a_five_bar_follows_two_coordinates():
    linkage = cranked(*FOUR_BAR[:2], pin("rocker", "second", 170 + 30j), pin("second", FRAME, 150 + 0j))
    assert_as_by_newton(
        linkage, {CRANK: lambda t: t, Coordinate("second", 150 + 0j, -1): lambda t: t * t * 2}, 0.3
    )


def test_a_strut_between_two_moving_links_travels_by_its_change_of_length():
    linkage, strut = LINKAGES["four-bar"][1], Strut("rocker", 140 + 50j, 5 + 30j, -1, "crank")
    moves = by_newton(linkage, {"crank": 0.3})
    ends = [
        moves[link][0] + point * cmath.exp(1j * moves[link][1])
        for link, point in ((strut.link, strut.point), (strut.base, strut.anchor))
    ]
    travel = place(linkage, {CRANK: Jet(np.array([0.3]), 1.0)}).travel(strut)
    assert travel.value == pytest.approx(strut.length - abs(ends[0] - ends[1]))


def test_a_four_bar_s_transmission_angle_and_dead_point_follow_the_law_of_cosines():
    linkage = cranked(
        pin("rod", "crank", 110 + 5j), pin("rod", "rocker", 110 + 65j), pin("rocker", FRAME, 190 + 5j)
    )
    angles = np.linspace(0, 3, 301)
    pose = place(linkage, {CRANK: Jet(angles, 1.0)})
    cosines = (60**2 + 100**2 - np.abs(100 * np.exp(1j * angles) - 180) ** 2) / (2 * 60 * 100)
    ((_, failure, margin),) = assembly_conditions(linkage, pose, [CRANK])
    assert failure == "the joint rod-rocker reaches a dead point"
    assert margin == pytest.approx(1 - cosines**2) and margin.min() < 0 < margin.max()
    sines = transmission_sines(linkage, pose, [CRANK])["rod-rocker"]
    assert sines[margin > 0] == pytest.approx(np.sqrt(margin[margin > 0]))


def test_the_dead_point_of_the_driving_end_is_found_from_the_member():
    """The crank as the member turns on through the place where the rocker, which the cam moves, turns back."""
    linkage, rocker = LINKAGES["four-bar"][1], Coordinate("rocker", 150 + 0j, 1)
    pose = place(linkage, {CRANK: Jet(np.linspace(0, -1.5, 50), 1.0)})
    from_member, from_cam = (each.margin for each in assembly_conditions(linkage, pose, [rocker]))
    assert from_member.min() > 0 > from_cam.min()
    assert np.array_equal(np.sign(from_cam), np.sign(pose.travel(rocker).d1))


@pytest.mark.parametrize("name", LINKAGES)
def test_a_pose_stays_finite_where_the_linkage_cannot_go(name):
    linkage = LINKAGES[name][1]
    pose = place(linkage, {CRANK: Jet(np.linspace(-3, 3, 601), 1.0)})
    jets = [placement.point(1j) for placement in pose.placements.values()]
    margins = [each.margin for each in assembly_conditions(linkage, pose, [CRANK])]
    assert all(np.isfinite(each).all() for each in (*margins, *(j.value + j.d1 + j.d2 for j in jets)))
    assert all(np.ravel(margin)[np.size(margin) // 2] > 0 for margin in margins)


def test_a_triad_is_left_to_newton_s_method():
    linkage = cranked(
        *(
            pin(name, "plate", point)
            for name, point in zip("abc", (60 + 60j, 90 + 100j, 130 + 50j), strict=True)
        ),
        *(pin("a", "crank", 20j), pin("b", FRAME, 30 + 180j), pin("c", FRAME, 150 - 40j)),
    )
    assert decompose(linkage, [CRANK]).unsettled == ("a", "b", "c", "plate")
    assert_as_by_newton(linkage, {CRANK: lambda t: t}, 0.3)


@pytest.mark.parametrize("name", LINKAGES)
def test_newton_s_method_keeps_its_branch_and_stops_at_the_dead_point_of_the_closed_form(name):
    linkage, angles = LINKAGES[name][1], np.linspace(-3, 3, 241)
    exact, found = (solver(linkage, {CRANK: Jet(angles, 1.0)}) for solver in (place, place_by_newton))
    margins = np.min(np.broadcast_arrays(*exact.margins.values(), angles * 0 + 1), axis=0)
    # The branch ends at the first dead point on either side.
    below, above = (np.minimum.accumulate(side) for side in (margins[120::-1], margins[120:]))
    margins, (reached,) = np.r_[below[:0:-1], above], found.margins.values()
    sound = margins > 0.02
    assert (reached[sound] > 0).all() and (reached[margins < 0] <= 0).all()
    for link in linkage.links:
        first, second = (pose.placements[link.name].position(7 + 9j) + 0 * angles for pose in (exact, found))
        assert second[sound] == pytest.approx(first[sound], abs=1e-8)


def test_linkages_of_one_topology_share_their_decomposition():
    linkage = LINKAGES["shaper"][1]
    larger = replace(linkage, joints=tuple(joint._replace(point=2 * joint.point) for joint in linkage.joints))
    assert decompose(larger, [CRANK]).dyads is decompose(linkage, [CRANK]).dyads
