"""What to order for a design: blanks, rollers, springs, cylinders and keys."""

from collections.abc import Iterator, Mapping

from camwright.messages import Message, joined, quantities, quantity
from camwright.results import Part
from camwright.spec.cam import standard_key
from camwright.verdict.cam import Analysis
from camwright.verdict.part_figures import rounded_up

__all__ = ["parts_list"]

# By the spec's units, in mm: the stock on a blank, and the steps of its diameter and its length.
_STOCK = {"mm": (4.0, 5.0, 1.0), "inch": (3.175, 6.35, 3.175)}


Line = tuple[str, int, str, str]


def _cam(cam: Analysis) -> Iterator[Line]:
    spec, material, blank = cam.spec, cam.figures.material, cam.cycle.mechanism.blank
    flanks, count = cam.cycle.efforts.kinematics.flanks, spec.closure.kind.pieces
    radius = max(float(flank.outermost.max()) for flank in flanks)
    radius += spec.cam.rim if spec.closure.kind.enclosed and not spec.cam.kind.axial else 0.0
    stock, across, along = _STOCK[spec.units]
    diameter = rounded_up(max(2 * radius, spec.cam.hub.diameter if spec.cam.hub else 0.0) + stock, across)
    length = cam.cycle.mechanism.surface.length(cam.cycle.mechanism.contact_travel)
    size = quantities((diameter, rounded_up(length + stock, along)), "mm", " × ")
    yield (
        "cam blank",
        count,
        spec.cam.material.name,
        Message("round, ", size, ", with at least ", _mm(stock), " of stock"),
    )
    if material:
        depth = material.case_depth_mm
        case = Message("; case at least ", _mm(depth), " deep after finishing") if depth else ""
        yield "heat treatment", count, material.treatment, f"at least {material.hardness}" + case
    if blank.key_width:
        section: str = _mm(blank.key_width) + " wide"
        if standard_key(spec.cam.bore) == (blank.key_width, blank.key_depth):
            section = "DIN 6885-1, " + _metric_size(blank.key_width, _KEY_HEIGHTS[blank.key_width])
        details = Message("for a bore of ", _mm(spec.cam.bore), ", up to ", _mm(length, ".4g"), " long")
        yield "parallel key", count, section, details


def _mm(length: float, format: str = "g") -> Message:
    return quantity(length, "mm", format)


def _metric_size(*sizes: float) -> str:
    """Metric stock is ordered by its size in mm, whatever the spec's units are."""
    return " × ".join(f"{size:g}" for size in sizes) + "\u00a0mm"


_KEY_HEIGHTS: dict[float, int] = {
    2: 2, 3: 3, 4: 4, 5: 5, 6: 6, 8: 7, 10: 8, 12: 8, 14: 9, 16: 10, 18: 11, 20: 12, 22: 14, 25: 14, 28: 16, 32: 18,
    36: 20, 40: 22, 45: 25, 50: 28,
}  # fmt: skip


def _rollers(cam: Analysis) -> Iterator[Line]:
    follower, roller, mechanism = cam.spec.follower, cam.figures.roller, cam.cycle.mechanism
    radii = [contact.radius for name, contact in mechanism.follower.contacts.items() if name != "outer"]
    for radius in dict.fromkeys(radii if follower.touch.rolls else ()):
        details = [
            quantities((2 * radius, follower.roller_width or cam.spec.cam.width), "mm", " × "),
            "crown radius " + _mm(follower.crown_radius) if follower.crown_radius else "cylindrical",
            *(["stud " + _mm(roller.stud_mm)] if roller and roller.stud_mm else []),
            *(["C " + quantity(follower.roller_rating, "N", ".0f")] if follower.roller_rating else []),
            *([f"data: {roller.source}"] if roller else []),
        ]
        yield "roller", radii.count(radius), roller.name if roller else "not chosen", joined("; ", details)


def _ordered(cam: Analysis, *sizes: float) -> str:
    """Stock is metric, and keeps its name beside its inches. What is not round in mm is in the spec's unit."""
    own = quantities(sizes, "mm", " × ")
    if not all(abs(20 * size - round(20 * size)) < 1e-6 for size in sizes):
        return own
    return _metric_size(*sizes) + Message(" (", own, ")") * (cam.spec.units == "inch")


def _spring(cam: Analysis) -> Iterator[Line]:
    if (spring := cam.figures.spring) is None:
        return
    preload = quantity(spring.preload, spring.preload_unit, ".4g")
    rate = quantity(spring.stiffness, spring.stiffness_unit, ".4g")
    if coil := spring.coil:
        wire = f"{coil.material.replace('_', ' ')}{', shot-peened' * coil.peened}, "
        least = cam.cycle.spring.effort(cam.cycle.mechanism.closure.least)
        least, most = (quantity(force, "N", ".4g") for force in (least, coil.max_force_n))
        details = (
            "wire × mean diameter × free length",
            f"{coil.active_coils:g} active coils of {coil.total_coils:g}, ends closed and ground",
            rate,
            Message(
                least,
                " at ",
                _mm(coil.installed_length_mm, ".4g"),
                ", ",
                most,
                " at ",
                _mm(coil.least_length_mm, ".4g"),
            ),
            *["on a rod or in a sleeve"] * (cam.cycle.mechanism.closure.coil_room.seating == "guided"),
        )
        sizes = _ordered(cam, coil.wire_diameter_mm, coil.mean_diameter_mm, coil.free_length_mm)
        yield "compression spring", 1, wire + sizes, joined("; ", details)
    elif cylinder := spring.cylinder:
        pressure, travel = quantity(cylinder.pressure_mpa, "MPa", ".3g"), _mm(cylinder.stroke_mm, ".4g")
        bore = "bore " + _ordered(cam, cylinder.bore_mm)
        yield "air cylinder", 1, bore, Message("at ", pressure, ", for ", preload, "; travel ", travel)
    else:
        yield "spring", 1, "not chosen", Message("preload ", preload, "; rate ", rate)


def parts_list(cams: Mapping[str, Analysis]) -> list[Part]:
    """`cams` are by the stem of their files."""
    return [
        Part(stem, *line)
        for stem, cam in cams.items()
        for lines in (_cam, _rollers, _spring)
        for line in lines(cam)
    ]
