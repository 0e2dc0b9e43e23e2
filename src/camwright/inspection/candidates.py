"""The cam that is read from a file is the one that the user names, or the only one that fits the spec.

Where neither settles it, the file is refused. Every other cam is listed with options that are tried here first.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from camwright.cad.dxf import PROFILE_LAYERS
from camwright.cad.importing.dxf import DrawnGeometry
from camwright.errors import SpecError
from camwright.inputs.choices import flag
from camwright.inputs.text import remark
from camwright.inspection.axes import ContourOnAxis, Round, about, candidates_of, rounds_of
from camwright.inspection.contours import Contour, contours_of
from camwright.inspection.matching import ALIKE, FITS, Wanted, best_axis
from camwright.inspection.options import Options, axis_of
from camwright.inspection.plausibility import LEAST_COVER, Radii
from camwright.messages import Message, joined, quantities, quantity
from camwright.units import DEGREE, Points

__all__ = ["choose", "refuse_off_origin"]

_MOST_LISTED = 12
# What is added to the mismatch of a contour that is dashed or hidden, and of one that seems to be no whole outline.
_FAINT, _PIECE = 0.1, 0.03
# Beside its profile, a DXF of Camwright's has these.
_OWN_LAYERS = {*PROFILE_LAYERS, "PITCH", "FLOOR"}
# A wall that is lower than this share of the spec's width is another cam's. Chamfers take less.
_LEAST_WIDTH = 0.75


class _Survey:
    """A survey holds a drawing's contours, to be judged under any options."""

    def __init__(self, drawing: DrawnGeometry, wanted: Wanted) -> None:
        self.wanted, self.contours, self.rounds = wanted, list[Contour](), list[Round]()
        for body in (body for body in drawing.bodies if body.curves):
            self.contours += (contours := contours_of(body))
            self.rounds += rounds_of(body, contours)
        self.rounds.sort(key=lambda each: -each.radius)
        # Options are tried by the dozen.
        self._about = cache(self._axes)
        self._is_piece = cache(lambda each: each.is_polygon or any(map(each.is_piece_of, self.contours)))
        self._is_hole = cache(lambda each: any(map(each.is_hole_in, self.contours)))

    def _axes(self, contour: Contour, axis: complex | None) -> list[ContourOnAxis]:
        if axis is None:
            rounds = [each for each in self.rounds if each.body.view == contour.body.view]
            return candidates_of(contour, rounds, self.wanted)
        found = about(contour, axis, self.wanted)
        lifts = found and np.ptp(found.radii.values) > 1e-5 * contour.size
        return [replace(found, settled=True)] if found and lifts else []

    def mismatch(self, each: ContourOnAxis) -> float:
        return each.match.mismatch + _FAINT * each.contour.is_faint + _PIECE * self._is_piece(each.contour)

    def _could_be_a_cam(self, each: ContourOnAxis, nearest: bool) -> bool:
        """A frame or a piece must be the `nearest` to the spec, and a hole or a circle with no axis be like it."""
        contour, alike = each.contour, self.mismatch(each) < ALIKE
        if self._is_piece(contour) or each.radii.is_constant:
            return alike and nearest
        return alike or not (self._is_hole(contour) or (contour.is_circle and not each.settled))

    def named(self, options: Options) -> list[Contour]:
        """Return the contours that the options leave, with one for all the copies that lie on each other."""
        found: dict[tuple[int, int], Contour] = {}
        for each in self.contours:
            named = options.body in (None, each.number) and (not options.layer or each.lies_on(options.layer))
            if named and (each.identity not in found or each.lies_on(_usual_layer(options))):
                found[each.identity] = each
        return list(found.values())

    def candidates(self, options: Options) -> list[ContourOnAxis]:
        """Return the candidates, the nearest to the spec first."""
        every = [each for contour in self.named(options) for each in self._about(contour, options.axis)]
        every.sort(key=self.mismatch)
        found = [each for each in every if self._could_be_a_cam(each, each is every[0])] or every[:1]
        usual = _usual_layer(options)
        if any(each.contour.lies_on(usual) for each in found):
            found = [each for each in found if not any(map(each.contour.lies_on, _OWN_LAYERS - {usual}))]
        # No option tells the two walls of a solid's groove apart, so the spec does.
        places: dict[tuple[int, frozenset[str], str], ContourOnAxis] = {}
        for each in found:
            places.setdefault((each.contour.number, each.contour.levels, _place(each.axis)), each)
        return list(places.values())

    def chosen(self, options: Options) -> ContourOnAxis | None:
        """Return the one cam, or None if several different ones are left, or if the axis would be a guess."""
        found = self.candidates(options)
        if usual := [each for each in found if each.contour.lies_on(_usual_layer(options))]:
            if self.mismatch(found[0]) < FITS <= self.mismatch(usual[0]):
                return None
            found = usual
        if not found:
            return None
        rivals = self._rivals(found)
        first = min(
            rivals, key=lambda each: (not each.settled, each.match.is_turned, round(self.mismatch(each), 4))
        )
        alone = all(self.wanted.are_same(first.radii, each.radii) for each in rivals)
        return first if first.settled and alone else None

    def _rivals(self, found: Sequence[ContourOnAxis]) -> list[ContourOnAxis]:
        """Return the nearest candidate, and those that the spec does not rule out beside it.

        Unless it fits, being alike is enough.
        """
        rivals, least = [found[0]], self.mismatch(found[0])
        for each in (each for each in found[1:] if not each.contour.is_faint):
            if not self.wanted.prefers(least, mismatch := self.mismatch(each)) or (
                least >= FITS and mismatch < ALIKE
            ):
                rivals.append(each)
        if least >= FITS:
            return rivals
        rivals = [each for each in rivals if each.has_spec_s_bore] or rivals
        wide = [each for each in rivals if _LEAST_WIDTH < each.contour.width / self.wanted.width < 1.02]
        return wide or rivals

    def picking(self, each: ContourOnAxis, options: Options) -> str | None:
        """Return the fewest further options with which this candidate is read."""
        contour = each.contour
        texts = {"layer": contour.layer, "axis": _place(each.axis), "body": str(contour.number)}
        values: dict[str, Any] = {**texts, "axis": axis_of(texts["axis"]), "body": contour.number}
        order = ("body", "layer", "axis") if contour.body.number else ("axis", "layer", "body")
        for keys in (keys for count in (1, 2, 3) for keys in combinations(order, count)):
            found = self.chosen(replace(options, **{key: values[key] for key in keys}))
            if found and found.contour.identity == contour.identity and _place(found.axis) == texts["axis"]:
                return " ".join(flag(key, texts[key]) for key in keys)
        return None

    def listed(self, found: Sequence[ContourOnAxis], options: Options) -> str:
        picks = ((self.picking(each, options), each) for each in found[:_MOST_LISTED])
        entries = [
            Message(f"{flags} (", _described(each, self.wanted), ")") for flags, each in picks if flags
        ]
        more = len(found) - _MOST_LISTED
        return joined("; ", entries + [f"and {more} more that fit no better"] * (more > 0))


def _described(each: ContourOnAxis, wanted: Wanted) -> str:
    contour, match, radii = each.contour, each.match, each.radii.values * wanted.scale
    words = [
        Message(f"body {contour.number}, ", quantity(contour.width, "mm", ".4g"), " wide")
        if contour.body.number
        else f"layer {contour.layer}",
        Message(
            "radii ",
            quantities((radii.min(), radii.max()), "mm", " to ", ".4g"),
            f" about {_place(each.axis)}",
        ),
        "" if each.settled else each.marked_by,
        "mirrored" * (match.mirrored and match.mismatch < FITS),
        f"turned by {match.turn / DEGREE % 360:.4g}°" * (match.is_turned and match.mismatch < FITS),
        Message(quantity(match.mismatch * wanted.throw, "mm", ".2g"), " off the spec's on average")
        * (match.mismatch >= FITS),
    ]
    return joined(", ", filter(None, words))


def _usual_layer(options: Options) -> str:
    return PROFILE_LAYERS[options.flank == "outer"]


def _place(point: complex) -> str:
    return ",".join(f"{round(value, 7) + 0.0:.10g}" for value in (point.real, point.imag))


def choose(drawing: DrawnGeometry, wanted: Wanted, options: Options, file: str) -> ContourOnAxis:
    survey = _Survey(drawing, wanted)
    found, chosen = survey.candidates(options), survey.chosen(options)
    if not found:
        raise SpecError(_why_none(drawing, survey, options), file=file)
    if chosen is None:
        raise SpecError(
            Message(_why_open(found, survey), ". Choose one: ", survey.listed(found, options)), file=file
        )
    for message in _remarks(chosen, options, wanted):
        remark(Message(f"{file}: ", message, "."))
    if others := survey.listed([each for each in found if each is not chosen], options):
        remark(
            Message(
                f"{file} has several contours that could be a cam. The one that fits the spec best was read (",
                _described(chosen, wanted),
                "). For another, give ",
                others,
                ".",
            )
        )
    return chosen


def _why_open(found: Sequence[ContourOnAxis], survey: _Survey) -> str:
    low, high = survey.wanted.radii.values.min(), survey.wanted.radii.values.max()
    spec = Message("the spec's cam has radii ", quantities((low, high), "mm", " to ", ".5g"), ", and")
    if not found[0].settled:
        return Message(spec, " the file does not settle where its axis is")
    if survey.mismatch(found[0]) < FITS:
        return Message(spec, " several different contours could be meant for it")
    return Message(spec, " none of the file's contours fits it")


def _why_none(drawing: DrawnGeometry, survey: _Survey, options: Options) -> str:
    layers = sorted({curve.layer for body in drawing.bodies for curve in body.curves})
    names, named, axis = ", ".join(layers), survey.named(options), options.axis
    count = (
        len(drawing.bodies)
        if drawing.format == "step"
        else max((c.shape for c in survey.contours), default=0)
    )
    if options.layer and options.layer.upper() not in map(str.upper, layers):
        return f"the layer {options.layer} has no curve. Use --layer with one of {names}"
    if options.body and options.body > count > 0:
        return f"there is no body {options.body}. Give --body from 1 to {count}"
    if not named:
        chosen = " of those that the options choose" * bool(survey.contours)
        return f"no contour{chosen} is closed. Join the outline's ends. The layers are {names}"
    if axis is not None and any(contour.radii(axis) for contour in named):
        return "the contour is a circle about the axis, and gives no lift. Check --axis"
    left, bottom, right, top = max(named, key=lambda contour: contour.size).bounds
    where = "the origin or a bore, other than a circle" if axis is None else _place(axis)
    return (
        f"no closed contour runs round {where}. The largest spans x {left:.5g} to {right:.5g} and y {bottom:.5g} to "
        f"{top:.5g}. Give the cam's axis with --axis X,Y, or close its outline. The layers are {names}"
    )


def _remarks(chosen: ContourOnAxis, options: Options, wanted: Wanted) -> Iterator[str]:
    contour = chosen.contour
    if contour.body.view:
        yield f"the cam does not lie in the XY plane. It was seen {contour.body.view}"
    if options.axis is None and chosen.axis:
        yield f"the axis was taken at {_place(chosen.axis)}, which is {chosen.marked_by}. Give --axis otherwise"
    if 0 < contour.width < _LEAST_WIDTH * wanted.width:
        yield Message(
            "the cam is ",
            quantity(contour.width, "mm", ".4g"),
            " wide, but its stress is found with the spec's ",
            quantity(wanted.width, "mm", ".4g"),
        )
    drawn = not all(curve.straight for curve in contour.loop)
    for start, end in (curve.points for curve in contour.loop if drawn and not curve.layer):
        gap = abs(end - start) * wanted.scale
        yield Message(
            "a line closes a gap of ",
            quantity(gap, "mm", ".3g"),
            f" in the outline, at {start.real:.5g},{start.imag:.5g}",
        )


def refuse_off_origin(points: Points, wanted: Wanted, file: str) -> None:
    """A table marks no axis but its origin. That is a guess if its points fit the spec better about another."""
    outline = points[np.argsort(np.angle(points - points.mean()))]
    if not np.ptp(outline.real) * np.ptp(outline.imag):
        return
    radii = Radii.of(outline)
    match, runs_round = wanted.match(radii), radii.cover >= LEAST_COVER
    if runs_round and match.mismatch < FITS:
        return
    axis = best_axis(outline, wanted)
    best = wanted.match(Radii.of(outline - axis))
    if best.mismatch < ALIKE and (not runs_round or wanted.doubts(match, best)):
        otherwise = ". If the origin is its axis after all, give --axis 0,0" * runs_round
        raise SpecError(
            f"the points fit the spec's cam about {_place(axis)}, and not round the origin. Give the axis as it was "
            f"measured with --axis X,Y in the file's units, or else --axis {_place(axis)}{otherwise}",
            file=file,
        )
