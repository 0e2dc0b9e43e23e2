"""The tables of a drawn linkage: the lengths, which show a mistyped coordinate, and its rods' and joints' forces."""

from collections.abc import Iterator, Sequence

from camwright.report.notation import Notation, TextTable, number
from camwright.results.figures import Figures, LinkageFigures

__all__ = ["linkage_tables"]


def linkage_tables(
    notation: Notation, cams: Sequence[tuple[str, Figures]], first: str = ""
) -> list[TextTable]:
    """`cams` are stems with their figures. Those with the same arms share a linkage. Forces are the duty's worst.

    With `first`, only the linkage whose first cam has that stem is shown.
    """
    shared: list[tuple[LinkageFigures, dict[str, Figures]]] = []
    for stem, figures in cams:
        if linkage := figures.linkage:
            if not any(known.arms == linkage.arms for known, _ in shared):
                shared.append((linkage, {}))
            next(own for known, own in shared if known.arms == linkage.arms)[stem] = figures
    return [
        table
        for linkage, own in shared
        if first in ("", next(iter(own)))
        for table in _tables(
            notation, linkage, list(own.values()), f" of {' and '.join(own)}" * (len(own) < len(cams))
        )
    ]


def _tables(
    notation: Notation, linkage: LinkageFigures, cams: Sequence[Figures], whose: str
) -> Iterator[TextTable]:
    length, force = notation.units.name("mm"), notation.units.name("N")
    greatest = "Worst" if any(cam.duty for cam in cams) else "Greatest"
    rods = [(cam.duty and cam.duty.rods) or (cam.linkage and cam.linkage.rods) or {} for cam in cams]
    yield TextTable.of(
        (
            f"Link{whose}",
            "From",
            "To",
            f"Length ({length})",
            "Drawn at (deg)",
            *(f"{greatest} {way} ({force})" for way in ("tension", "compression")),
        ),
        "lllrrrr",
        (
            (
                arm.link,
                arm.start,
                arm.end,
                notation.shown(arm.length_mm, "mm", 5),
                f"{round(arm.direction_deg, 2) % 360:g}",
                *(
                    notation.shown(
                        max(
                            (getattr(each[arm.link], key) for each in rods if arm.link in each), default=None
                        ),
                        "N",
                    )
                    for key in ("max_tension_n", "max_compression_n")
                ),
            )
            for arm in linkage.arms
        ),
    )
    reactions = [(cam.duty or cam).max_joint_reaction_n for cam in cams]
    angles, joints = linkage.min_transmission_angle_deg, [name for each in reactions for name in each]
    yield TextTable.of(
        (f"Joint{whose}", f"{greatest} reaction ({force})", "Least transmission angle (deg)"),
        "lrr",
        (
            (
                name,
                notation.shown(
                    max((each[name] or 0.0 for each in reactions if name in each), default=None), "N"
                ),
                number(angles.get(name), 4),
            )
            for name in sorted(
                {*joints, *angles},
                key=lambda name: (
                    [each.partition(".")[0] for each in (*joints, *angles)].index(name.partition(".")[0]),
                    name,
                ),
            )
        ),
    )
