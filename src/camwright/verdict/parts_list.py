"""What to order for a design: blanks, rollers, springs, cylinders and keys."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from camwright.spec.cam import standard_key
from camwright.verdict.cam import Analysis
from camwright.verdict.part_figures import rounded_up

__all__ = ["Item", "parts_list"]

# By the spec's units, in mm: the stock on a blank, and the steps of its diameter and its length.
_STOCK = {"mm": (4.0, 5.0, 1.0), "inch": (3.175, 6.35, 3.175)}


@dataclass(frozen=True)
class Item:
    """`cam` is the stem of that cam's files."""

    cam: str
    part: str
    quantity: int
    designation: str
    details: str


Line = tuple[str, int, str, str]


def _length(cam: Analysis) -> float:
    """Of one finished piece, along the shaft."""
    spec, mechanism = cam.spec, cam.cycle.mechanism
    if ends := getattr(mechanism.kind, "ends", None):
        back, front = ends(mechanism.follower.radius, mechanism.contact_travel.imag)
        body = float(front - back)
    else:
        body = spec.cam.width + spec.cam.floor * spec.closure.kind.enclosed
    return body + (spec.cam.hub.length if spec.cam.hub else 0.0)


def _cam(cam: Analysis) -> Iterator[Line]:
    spec, material, blank = cam.spec, cam.figures.material, cam.cycle.mechanism.blank
    flanks, count = cam.cycle.efforts.kinematics.flanks, spec.closure.kind.pieces
    radius = max(float(flank.outermost.max()) for flank in flanks)
    radius += spec.cam.rim if spec.closure.kind.enclosed and not spec.cam.kind.axial else 0.0
    stock, across, along = _STOCK[spec.units]
    diameter = rounded_up(max(2 * radius, spec.cam.hub.diameter if spec.cam.hub else 0.0) + stock, across)
    size = f"round, {diameter:g} × {rounded_up(_length(cam) + stock, along):g} mm, with at least {stock:g} mm of stock"
    yield "cam blank", count, spec.cam.material.name, size
    if material:
        case = (
            f"; case at least {material.case_depth_mm:g} mm deep after finishing"
            if material.case_depth_mm
            else ""
        )
        yield "heat treatment", count, material.treatment, f"at least {material.hardness}{case}"
    if blank.key_width:
        standard = standard_key(spec.cam.bore) == (blank.key_width, blank.key_depth)
        height = f" × {_KEY_HEIGHTS[blank.key_width]:g}" if standard else ""
        section = (
            f"DIN 6885-1, {blank.key_width:g}{height}\u00a0mm" if standard else f"{blank.key_width:g} mm wide"
        )
        yield (
            "parallel key",
            count,
            section,
            f"for a bore of {spec.cam.bore:g} mm, up to {_length(cam):.4g} mm long",
        )


_KEY_HEIGHTS: dict[float, int] = {
    2: 2, 3: 3, 4: 4, 5: 5, 6: 6, 8: 7, 10: 8, 12: 8, 14: 9, 16: 10, 18: 11, 20: 12, 22: 14, 25: 14, 28: 16, 32: 18,
    36: 20, 40: 22, 45: 25, 50: 28,
}  # fmt: skip


def _rollers(cam: Analysis) -> Iterator[Line]:
    follower, roller, mechanism = cam.spec.follower, cam.figures.roller, cam.cycle.mechanism
    radii = [contact.radius for name, contact in mechanism.contacts.items() if name != "outer"]
    for radius in dict.fromkeys(radii if follower.touch.rolls else ()):
        details = [
            f"{2 * radius:g} × {follower.roller_width or cam.spec.cam.width:g} mm",
            f"crown radius {follower.crown_radius:g} mm" if follower.crown_radius else "cylindrical",
            *([f"stud {roller.stud_mm:g} mm"] if roller and roller.stud_mm else []),
            *([f"C {follower.roller_rating:.0f} N"] if follower.roller_rating else []),
            *([f"data: {roller.source}"] if roller else []),
        ]
        yield "roller", radii.count(radius), roller.name if roller else "not chosen", "; ".join(details)


def _ordered(cam: Analysis, *sizes: float) -> str:
    """Stock is metric, and keeps its name beside its inches. What is not round in mm is in the spec's unit."""
    text = " × ".join(f"{size:g}" for size in sizes)
    metric = all(abs(20 * size - round(20 * size)) < 1e-6 for size in sizes)
    return f"{text}\u00a0mm" + f" ({text} mm)" * (cam.spec.units == "inch") if metric else f"{text} mm"


def _spring(cam: Analysis) -> Iterator[Line]:
    if (spring := cam.figures.spring) is None:
        return
    rate = f"{spring.stiffness:.4g} {spring.stiffness_unit}"
    if coil := spring.coil:
        sizes = _ordered(cam, coil.wire_diameter_mm, coil.mean_diameter_mm, coil.free_length_mm)
        yield (
            "compression spring",
            1,
            f"{coil.material.replace('_', ' ')}{', shot-peened' * coil.peened}, {sizes}",
            f"wire × mean diameter × free length; {coil.active_coils:g} active coils of {coil.total_coils:g}, ends "
            f"closed and ground; {rate}; {spring.preload:.4g} N at {coil.installed_length_mm:.4g} mm, "
            f"{coil.max_force_n:.4g} N at {coil.least_length_mm:.4g} mm"
            + "; on a rod or in a sleeve"
            * (cam.cycle.mechanism.coil_room.seating == "guided"),
        )
    elif cylinder := spring.cylinder:
        details = f"at {cylinder.pressure_mpa:.3g} MPa, for {spring.preload:.4g} N; travel {cylinder.stroke_mm:.4g} mm"
        yield "air cylinder", 1, f"bore {_ordered(cam, cylinder.bore_mm)}", details
    else:
        yield "spring", 1, "not chosen", f"preload {spring.preload:.4g} {spring.preload_unit}; rate {rate}"


def parts_list(cams: Mapping[str, Analysis]) -> list[Item]:
    """`cams` are by the stem of their files."""
    return [
        Item(stem, *line)
        for stem, cam in cams.items()
        for lines in (_cam, _rollers, _spring)
        for line in lines(cam)
    ]
