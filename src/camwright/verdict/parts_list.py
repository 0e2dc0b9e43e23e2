"""What to order for a design: blanks, keys, spacers, rollers, springs and cylinders."""

from collections.abc import Iterator, Mapping

from camwright.mechanism.pair import pair_of
from camwright.messages import Message, joined, quantities, quantity
from camwright.parts.materials import Hardness
from camwright.results import Part
from camwright.results.figures import Coil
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
        Message("round, ", size, ", with at least ", _mm(stock / 2), " of stock on each side"),
    )
    if material and material.hardness:
        depth = material.case_depth_mm
        case = Message("; case at least ", _mm(depth), " deep after finishing") if depth else ""
        yield "heat treatment", count, material.treatment, Hardness.of(material.hardness).demand + case
    pair = pair_of(cam.cycle.mechanism, cam.cycle.worst("min_radius").value) if count > 1 else None
    if blank.key_width:
        length = 2 * length + pair.spacer if pair else length
        details = Message("for a bore of ", _mm(spec.cam.bore), ", up to ", _mm(length, ".4g"), " long")
        yield (
            "parallel key",
            1,
            blank.key.designation if blank.key else _mm(blank.key_width) + " wide",
            details,
        )
    if pair and pair.spacer:
        sizes = quantities((pair.diameter, spec.cam.bore, pair.spacer), "mm", " × ")
        yield (
            "spacer",
            1,
            sizes,
            "outside × bore × thickness; steel, with its faces ground parallel and the cams' holes",
        )
    if pair and pair.dowel:
        yield (
            "dowel pin",
            2,
            _mm(pair.dowel),
            Message("through both cams and the spacer, on a circle of ", _mm(pair.dowel_circle)),
        )


def _mm(length: float, format: str = "g") -> Message:
    return quantity(length, "mm", format)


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
    """In an inch spec, a part that is given in round mm keeps that name beside its inches."""
    own = quantities(sizes, "mm", " × ")
    if (
        cam.spec.units != "inch"
        or not all(abs(20 * size - round(20 * size)) < 1e-6 for size in sizes)
        or all(abs(size / 0.127 - round(size / 0.127)) < 1e-6 for size in sizes)
    ):
        return own
    return " × ".join(f"{size:g}" for size in sizes) + Message("\u00a0mm (", own, ")")


def _coil(cam: Analysis, coil: Coil, rate: str) -> Line:
    closure, pulls = cam.cycle.mechanism.closure, coil.type == "extension"
    least = cam.cycle.spring.effort(closure.least)
    points = ((least, coil.installed_length_mm), (coil.max_force_n, coil.loaded_length_mm))
    made = (
        f"{coil.total_coils:.4g} coils, close-wound, with full loops"
        if pulls
        else f"{coil.active_coils:.4g} active coils of {coil.total_coils:.4g}, ends closed and ground"
    )
    details = [
        "wire × mean diameter × free length" + " inside the loops" * pulls,
        *[made] * (not coil.name),
        *["initial tension " + quantity(coil.initial_tension_n, "N", ".3g")] * pulls,
        rate,
        joined(
            ", ",
            (Message(quantity(force, "N", ".4g"), " at ", _mm(length, ".4g")) for force, length in points),
        ),
        *["on a rod or in a sleeve"] * (closure.coil_room.seating == "guided"),
    ]
    if left := closure.eye_bolt_length:
        details.append(
            Message("an eye bolt or a link makes up the other ", _mm(left, ".3g"), " between its anchors")
        )
    wire = (
        f"{coil.name}: " * bool(coil.name)
        + f"{coil.material.replace('_', ' ')}{', shot-peened' * coil.peened}, "
    )
    sizes = _ordered(cam, coil.wire_diameter_mm, coil.mean_diameter_mm, coil.free_length_mm)
    return f"{coil.type} spring", 1, wire + sizes, joined("; ", details)


def _spring(cam: Analysis) -> Iterator[Line]:
    if (spring := cam.figures.spring) is None:
        return
    preload = quantity(spring.preload, spring.preload_unit, ".4g")
    rate = quantity(spring.stiffness, spring.stiffness_unit, ".4g")
    if coil := spring.coil:
        yield _coil(cam, coil, rate)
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
