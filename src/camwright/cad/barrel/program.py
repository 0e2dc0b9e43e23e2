"""This module writes the programs that mill a drum on four axes.

The drum lies along the machine's X on the rotary axis A, and the cutter stands where the roller will. So the cam's
Z is the machine's X, its X the machine's Z and its Y the machine's −Y. As ISO 841 has it, a positive A turns the cutter
anticlockwise about +X as the work sees it, so the work itself turns the other way.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from camwright.cad.barrel.drum import Drum
from camwright.cad.machining.dialects import Dialect, Station, dialect_of
from camwright.cad.machining.header import material_and_stock, settings, size
from camwright.cad.machining.job import STEP_OVER, Job, job_of
from camwright.cad.machining.program import on_grid
from camwright.messages import Message, quantity
from camwright.results import Check
from camwright.spec.export import Export
from camwright.units import DEGREE, TURN, Floats, Points
from camwright.verdict.checks import cutter_error_check

__all__ = ["Milling", "millings", "running_order"]

_ALLOWANCE = 0.2
_MOST_LAPS = 400
_ROUND_OFF = 1e-12


@dataclass(frozen=True)
class _Track:
    """A track is one lap of the cutter's axis, as Y + iZ by cam angle. `heights` are above its last pass."""

    label: str
    angles: Floats
    centres: Points
    heights: tuple[float, ...]
    plunges: bool = True


@dataclass(frozen=True)
class Milling:
    """A milling is one program, with one cutter.

    One that `finishes` makes the cam from the solid blank; another only opens it.
    """

    drum: Drum
    stem: str
    export: Export
    job: Job
    finishes: bool = True

    @property
    def file_name(self) -> str:
        return dialect_of(self.export, self.stem).file_name

    @property
    def radius(self) -> float:
        return self.job.cutter_diameter / 2

    def _cutter_error(self, stock: float) -> float:
        flanks = (self.drum.flank(flank, self.drum.even_stations(400)) for flank in self.drum.flanks)
        error = max(float(flank.cutter_error(self.radius + stock).max()) for flank in flanks)
        return error if self.finishes and error > _ROUND_OFF else 0.0

    @cached_property
    def cutter_error(self) -> float:
        """Return the flanks' error in mm at the floor and the rim, which a cutter not of the roller's size makes."""
        return self._cutter_error(self.job.stock)

    @cached_property
    def _error_of_stock(self) -> float:
        """Return what the usual stock adds to that error, by moving a large cutter further aside.

        Grinding removes it.
        """
        return 0.0 if "stock" in self.job.stated else max(self.cutter_error - self._cutter_error(0.0), 0.0)

    @property
    def tolerance(self) -> float:
        """Return the tolerance of the milled flank."""
        return self.job.tolerance + self._error_of_stock

    def checks(self) -> list[Check]:
        """If one of these checks fails, there can be no program."""
        if refusals := self.job.refusals(self.drum):
            return refusals
        drum, limit = self.drum, self.export.tolerance + self._error_of_stock
        proud = round(drum.ends[1] + drum.roller_radius - drum.cycle.mechanism.contact_travel.imag, 6)
        if self.job.stock > proud:
            message: str = Message(
                f"the blank of {drum.stem} ends ",
                quantity(proud, "mm"),
                " above the top of its face. Give export.machining.stock at most ",
                quantity(proud, "mm"),
                ".",
            )
            return [Check.of("stock", self.job.stock, proud, False, "mm", message=message)]
        checks = [cutter_error_check(self.cutter_error, limit)] if self.cutter_error else []
        if (
            all(check.passed for check in checks)
            and (laps := sum(len(t.heights) for t in self._tracks)) > _MOST_LAPS
        ):
            message = (
                f"{self.file_name} would go round the drum {laps} times, and a program holds {_MOST_LAPS}. "
                "Give export.machining a greater depth_per_pass or cutter_diameter."
            )
            checks.append(Check.of("passes", laps, _MOST_LAPS, False, message=message))
        return checks

    def _aside(self, centres: Points) -> Floats:
        """Return how far the cutter's nearest edge is from the drum's centre plane."""
        return np.maximum(np.abs(centres.real) - self.radius, 0.0)

    def _tips(self, centres: Points) -> Floats:
        """Return where the cutter's end touches the floor. Beside the centre plane, that is lower.

        A program that only opens the groove stays half its allowance above that.
        """
        above = 0.0 if self.finishes else self.job.allowance / 2
        return np.asarray(
            np.sqrt(np.maximum(self.drum.kind.floor**2 - self._aside(centres) ** 2, 0.0)) + above
        )

    def _centres(self, stations: Floats, shift: Floats | float) -> Points:
        """Return the cutter's axis at a `shift` from the roller's, away from the flank that lifts."""
        path, kind = self.drum.path(0, stations), self.drum.kind
        return path.centre + shift * path.cutter(kind.floor, kind.radius)[0]

    @cached_property
    def _shifts(self) -> list[float]:
        """Return, for each flank, the shift at which the cutter leaves the stock on it."""
        spare = round(self.drum.roller_radius - self.radius - self.job.stock, 9)
        return [-spare, spare + self.drum.kind.clearance][: len(self.drum.flanks)]

    @cached_property
    def _stations(self) -> Floats:
        """The chords between these stations take most of what the cutter and the digits leave of the tolerance."""

        def places(stations: Floats) -> Floats:
            centres = [self._centres(stations, shift) for shift in self._shifts]
            return np.array([row for each in centres for row in (each.real, each.imag, self._tips(each))])

        job, grid = self.job, 10.0 ** -dialect_of(self.export, self.stem).angle_decimals * DEGREE
        left = self.tolerance - self.cutter_error - 0.6 * self.export.increment
        chord = max(0.7 * left, job.tolerance / 50) if self.finishes else max(job.allowance / 20, 0.7 * left)
        return self.drum.stations(places, chord, grid)

    def _track(self, label: str, flank: int, stations: Floats, centres: Points, step: float) -> _Track:
        """The track runs with the flank on the side that the job asks for."""
        order = slice(None, None, -self.drum.kind.sense * (1 - 2 * flank) * self.job.side)
        aside = self._aside(centres)
        depth = float((np.sqrt(self.drum.outer_radius**2 - aside**2) - self._tips(centres)).max())
        depths = replace(self.job, depth=depth).depths(step)
        return _Track(label, stations[0][order], centres[order], tuple(depth - each for each in depths))

    def _roughing(self) -> Iterator[tuple[str, int, Points]]:
        """A groove is cleared from its middle, and an end cam from its top down to its face."""
        job, stations, step = self.job, self._stations, STEP_OVER * self.job.cutter_diameter
        what, first = "Rough" if job.allowance else "Finish", self._shifts[0] + job.allowance
        if not self.drum.grooved:
            last = self._centres(stations, first)
            top = float(last.imag.max())
            count = math.ceil(max(self.drum.ends[1] - last.imag.min() - 0.4 * self.radius, 0) / step)
            for lift in range(count, 0, -1):
                yield "Clear above the face", 0, last.real + 1j * np.minimum(last.imag + lift * step, top)
            yield f"{what} face", 0, last
            return
        across = max(self._shifts[1] - job.allowance - first, 0.0)
        shifts = np.linspace(first, first + across, math.ceil(across / step - 1e-9) + 1).tolist()
        for shift in shifts[-2:0:-1]:
            yield "Clear the groove", 0, self._centres(stations, shift)
        yield f"{what} {'lifting flank' if shifts[1:] else 'both flanks'}", 0, self._centres(stations, first)
        if shifts[1:]:
            yield f"{what} outer flank", 1, self._centres(stations, shifts[-1])

    def _finishing(self, flank: int) -> _Track:
        """Finishing goes down where roughing has been, closes in on the flank, and leaves past its start."""
        stations, allowance = self._stations, self.job.allowance
        lead = max(self.radius / self.drum.outer_radius, 2 * DEGREE)
        before = stations[:, min(stations[0].searchsorted(TURN - lead), stations.shape[1] - 2) : -1] - [
            [TURN],
            [0],
        ]
        after = stations[:, 1 : max(stations[0].searchsorted(lead), 2)] + [[TURN], [0]]
        stock = np.concatenate(
            (before[0] / before[0, 0], np.zeros(stations.shape[1]), (after[0] - TURN) / (after[0, -1] - TURN))
        )
        stations = np.hstack((before, stations, after))
        centres = self._centres(stations, self._shifts[flank] + (1 - 2 * flank) * allowance * stock**2)
        name = ("lifting flank", "outer flank")[flank] if self.drum.grooved else "face"
        return replace(
            self._track(f"Finish {name}", flank, stations, centres, self.job.finishing_depth), plunges=False
        )

    @cached_property
    def _tracks(self) -> list[_Track]:
        step = self.job.depth_per_pass
        rough = [
            self._track(label, flank, self._stations, centres, step)
            for label, flank, centres in self._roughing()
        ]
        return rough + [
            self._finishing(flank) for flank in self.drum.flanks if self.job.allowance and self.finishes
        ]

    def text(self, index: int = 0) -> str:
        """Return the program. `index` counts the programs of one design."""
        dialect = dialect_of(self.export, self.stem, index)
        order = running_order(self.drum, index - (len(millings(self.drum)) - 1) * self.finishes)
        notes = self._notes(dialect, order)
        return dialect.text(
            notes, self.job.spindle_speed, dialect.switched("rotary_clamp", self._body(dialect))
        )

    def _on_machine(self, track: _Track) -> tuple[Points, Floats]:
        """Return the machine's XY and A along a track. A starts near 0."""
        angles = -self.drum.kind.sense * track.angles / DEGREE
        return -1j * track.centres - self.drum.ends[1], angles - 360 * round(angles[0] / 360)

    def _holding(self) -> Iterator[str]:
        drum, export = self.drum, self.export
        xs = np.concatenate([self._on_machine(track)[0].real for track in self._tracks]) / export.unit_length
        reach = self.radius / export.unit_length
        grip = "by its hub" if drum.spec.cam.hub else "at its end"
        yield f"Hold it {'on an arbor through its bore' if drum.spec.cam.bore else grip}, with the chuck towards -X."
        yield (
            f"Beyond its ends, keep chuck, nut and centre within a diameter of {size(self.job.clamp.diameter, export)}."
            f" The cutter stays between X{xs.min() - reach:.2f} and X{xs.max() + reach:.2f}. Keep anything larger"
            " clear of that, and of the holder."
        )
        yield "The first move is at the top of the travel, where the cutter must clear the chuck."
        yield "Nothing comes loose."
        if codes := export.machining.rotary_clamp:
            yield f"{codes.release} releases the rotary axis, and {codes.clamp} clamps it at the end."

    def _notes(self, dialect: Dialect, order: str) -> Iterator[str]:
        drum, unit, units = self.drum, self.export.unit_length, self.export.units
        back, front = drum.ends
        yield f"Camwright: {drum.name}"
        yield f"This is {dialect.title}."
        yield order
        if not self.finishes:
            yield "This only opens the groove, to spare the cutter that finishes it. Leave the work clamped for that."
        yield from material_and_stock(drum, self.job, self.finishes)
        blank = f"{2 * drum.outer_radius / unit:.6g} in diameter and {(front - back) / unit:.6g} long"
        yield f"Units {units}. The blank is {blank}."
        if hub := drum.spec.cam.hub:
            yield f"Its hub adds {hub.length / unit:.6g} to that length, and points towards -X, to the chuck."
        yield "It lies along X on the rotary axis A, with the +Z of the cam towards +X."
        yield "X0 is its end face towards +X. Y0 Z0 is its AXIS."
        yield from self._holding()
        yield "At A0 the +X of the cam points up."
        if drum.blank.key_width:
            yield f"The keyway points up at A{round(math.degrees(np.angle(drum.blank.key_direction)), 3) % 360:.3f}."
        yield (
            "A+ turns the work clockwise, seen from +X, as in ISO 841. A machine that turns it the other way cuts the "
            "mirror image."
        )
        yield "A moves by increments, so never start in the middle of the program."
        yield from dialect.set_up(False)
        yield from settings(self.job, self.export)
        if self.cutter_error:
            yield f"cutter error: {self.cutter_error / unit:.6f} {units}, at the floor and the rim"
        yield "The feed is that along the outside of the drum."
        yield "Only the flanks are cut: not the bore, keyway or holes."
        yield "The cutter plunges into stock at these places only."
        for points, angles in (self._on_machine(track) for track in self._tracks if track.plunges):
            place, angle = points[0] / unit, angles[0].round(3) + 0.0
            yield f"Plunge at X{place.real:.4f} Y{place.imag.round(4) + 0.0:.4f} A{angle:.3f}"

    def _body(self, dialect: Dialect) -> Iterator[str]:
        """The body starts from A0 at the top of the travel. Each lap turns back to its start, so A stays near 0."""
        job, rim, angle = self.job, self.drum.outer_radius, 0.0
        yield dialect.index_to(angle)
        descent = [dialect.descend(rim + job.safe_height)]
        for track in self._tracks:
            yield from dialect.comment(track.label)
            for stations, minutes in self._laps(track, dialect):
                yield from (
                    *dialect.index_on(angle, stations[0].angle),
                    dialect.rapid(stations[0].point),
                    *descent,
                )
                yield dialect.rapid_z(rim + min(job.safe_height, 1.0))
                yield dialect.plunge(stations[0].z, job.plunge_feed)
                yield from dialect.turning(stations, minutes)
                yield dialect.rapid_z(rim + job.safe_height)
                angle, descent = stations[-1].angle, []

    def _laps(self, track: _Track, dialect: Dialect) -> Iterator[tuple[list[Station], list[float]]]:
        """Yield the stations of each lap, and the minutes between them."""
        job, rim, digit = self.job, self.drum.outer_radius, self.export.increment
        points, angles = self._on_machine(track)
        # Along the cutter's way over the work, a digit matters least.
        ways = np.gradient(points) - 1j * rim * DEGREE * np.gradient(angles)
        pairs = zip(points.tolist(), np.where(ways, ways, 1).tolist(), strict=True)
        points = np.array([on_grid(point, way / abs(way), digit) for point, way in pairs])
        angles = angles.round(dialect.angle_decimals)
        kept = np.append(True, (np.diff(points) != 0) | (np.diff(angles) != 0))
        points, angles, tips = points[kept], angles[kept], self._tips(track.centres)[kept]
        turns = np.diff(angles) * DEGREE
        radial = np.abs(np.diff(tips)) + digit * (np.diff(tips) != 0) + np.abs(points.imag[1:] * turns)
        minutes = (np.hypot(np.abs(np.diff(points) - 1j * rim * turns), radial) / job.feed).tolist()
        for height in track.heights:
            places = zip(points.tolist(), (tips + height).tolist(), angles.tolist(), strict=True)
            yield [Station(*place) for place in places], minutes


def running_order(drum: Drum, first: int = 0) -> str:
    """Return a sentence for headers and drawing.

    `first` is the index of its first program among those of the design.
    """
    programs = millings(drum)
    if programs[-1].job.lacks_stock(drum):
        return "There is no milling program."
    titles = [dialect_of(each.export, each.stem, index).title for index, each in enumerate(programs, first)]
    if len(titles) == 1:
        return f"One program mills the flanks: {titles[0]}."
    return f"Run {titles[0]} first, and then {titles[1]}."


def millings(drum: Drum, early: bool = False) -> list[Milling]:
    """Return a drum's programs in their running order.

    By default the cutter is of the roller's size less the stock, which alone is exact.

    In a groove, such a cutter has no room for an allowance. Another program then first opens the groove with a
    smaller one. `early` is as for `job_of`.
    """
    export, given = drum.export, drum.export.machining
    job = job_of(drum, 2 * drum.roller_radius, early)
    assert job is not None
    job = replace(job, overcut=0.0, depth=drum.spec.cam.width, stated=job.stated | {"overcut"})
    roomy = given.cutter_diameter and (given.allowance or job.allowance >= _ALLOWANCE / 4)
    if not drum.grooved or roomy or given.allowance == 0:
        return [Milling(drum, drum.stem, export, job)]
    finishing = replace(job, allowance=0.0, stated=job.stated - {"allowance"})
    tool = given.tool and min(given.tool, given.abilities.tools - 1)
    own = {
        "tool": tool,
        "allowance": given.allowance or _ALLOWANCE,
        "stock": job.stock,
        "cutter_diameter": None,
    }
    rates = ("spindle_speed", "feed", "plunge_feed", "depth_per_pass")
    other = _with_machining(export, own | dict.fromkeys(rates))
    rough = job_of(replace(drum, export=other))
    if rough is None or rough.cutter_diameter + 2 * (rough.allowance + rough.stock) > drum.room:
        return [Milling(drum, drum.stem, export, finishing)]
    # What the spec gives is for the other cutter, but may be all that the machine can do.
    lower = {key: value for key in rates if (value := getattr(given, key)) and value <= getattr(rough, key)}
    stated = job.stated - {"cutter_diameter", *rates} | lower.keys()
    return [
        Milling(drum, f"{drum.stem}-roughing", other, replace(rough, stated=stated, **lower), False),
        Milling(drum, drum.stem, _with_machining(export, {"tool": tool and tool + 1}), finishing),
    ]


def _with_machining(export: Export, changes: Mapping[str, object]) -> Export:
    return export.model_copy(update={"machining": export.machining.model_copy(update=changes)})
