"""A summary as people read it: tables of text and sentences, in the spec's units.

The terminal, the report, a notebook and Prefect's artifacts all show these, each in its own markup.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from camwright.measures.terms import term_of
from camwright.mechanism.linkage import FRAME
from camwright.messages import Message, quantity
from camwright.report.changes import Changes, turning_speed
from camwright.report.labels import CHIEF, DRIVE_ROWS, REACTION, SHAFT_ROWS, FigureRow, figure_rows
from camwright.report.limits import CheckTables
from camwright.report.linkage import linkage_tables
from camwright.report.notation import Notation, TextTable, capitalised, number
from camwright.results import Summary
from camwright.results.figures import Figures, Part
from camwright.results.tolerance import ProfileWave
from camwright.spec import AnySpec, Machine
from camwright.tolerance.results import PLENTY, rounded_down

__all__ = ["Digest", "Failure"]

_PLAIN_PARTS = ("cam blank", "parallel key", "heat treatment")
# A tolerance that takes a figure past its limit by less than this share is not told beside the verdict.
_SLIGHT = 0.01
# Remedies are shown as a list, so the sentence that lists them is left out.
_REMEDIES = re.compile(r" Any one of these would make it feasible: .*?\.(?= |$)")


@dataclass(frozen=True)
class Failure:
    message: str
    cures: list[str]

    def __str__(self) -> str:
        return self.message + f" It passes with {' or '.join(self.cures)}." * bool(self.cures)


def _ordered(part: Part) -> str:
    return f"{part.quantity} × " * (part.quantity > 1) + f"{part.part}: {part.designation}"


class Digest(Notation):
    """`summary` is the JSON document, whose sentences are in the spec's units already."""

    def __init__(self, summary: Mapping[str, Any], spec: AnySpec) -> None:
        super().__init__(spec)
        self.summary, self.machine = Summary.model_validate(summary), Machine.of(spec)
        self.checks, self.changes = CheckTables(self.summary, spec), Changes(self.summary, spec)

    @property
    def outcome(self) -> str:
        count, failed = len(self.summary.checks), len(self.failures)
        return f"{failed} of {count} checks failed" if failed else f"all {count} checks passed"

    @property
    def failures(self) -> list[Failure]:
        return [
            Failure(self.checks.failure(check), [*map(self.checks.cure, check.cures)])
            for check in self.summary.checks
            if not check.passed
        ]

    @property
    def remedies(self) -> list[str]:
        return [self.units.text(cure.text) for cure in self.summary.remedies]

    @property
    def warnings(self) -> list[str]:
        return [_REMEDIES.sub("", text) for text in self.summary.warnings]

    @property
    def readings(self) -> list[str]:
        """These say how each table was read."""
        return [f"Read {reading}." for reading in self.summary.inputs]

    @property
    def name(self) -> str:
        cam = self.summary.inspection and self.summary.inspection.cam
        return f"{cam} of {self.summary.name}" if cam else self.summary.name

    @property
    def inspected(self) -> list[str]:
        """These say how an inspected cam was read, and how far it is from its spec and its drawing."""
        if (about := self.summary.inspection) is None:
            return []
        unit = self.summary.cams[self.working[0]].final.position_unit
        smoothed = "smoothed within " + quantity(
            about.smoothing, unit if about.kind == "lift" else "mm", ".2g"
        )
        how = {
            "measured": f"{about.points} points, " + smoothed,
            "mixed": "Exact curves, and runs of points that are " + smoothed,
            "exact": "Exact curves, not smoothed",
        }
        found = Message(
            how[about.geometry],
            ". The motion is at most ",
            quantity(about.max_deviation, unit, ".3g"),
            f" from the spec's, at cam angle {about.max_deviation_at_deg:g}°.",
        )
        # The drawing of a spec that was just written from this cam is not the one that it was made to.
        return [about.read.text, self.units.text(found), *[about.drawing.text] * (not about.as_spec)]

    @property
    def conditions(self) -> str:
        """The operating conditions for which the verdict holds."""
        duties = [cam.final.duty.ranges for cam in self.summary.cams.values() if cam.final.duty]
        if not duties:
            return f"{number(self.summary.speed_rpm, 6)} rpm, with no duty"
        (_, slow, fast), *factors = (
            (key, min(each[key][0] for each in duties), max(each[key][1] for each in duties))
            for key in duties[0]
        )
        speeds = f"{number(slow)} to " * (slow < fast) + f"{number(fast)} rpm"
        ranges = (f"{key} × {low:g} to {high:g}" for key, low, high in factors if (low, high) != (1, 1))
        return ", ".join((speeds, *ranges))

    @property
    def stems(self) -> str:
        """Say which of a shaft's cams each stem stands for, where stems are not the cams' names."""
        if not self.machine.top_level_cam or len(self.machine.cams) == 1 or self.summary.inspection:
            return ""
        return f"In keys and file names, {'; '.join(f'{cam.stem} is {cam.spec.name}' for cam in self.machine.cams)}."

    @property
    def working(self) -> list[str]:
        """The stems of the cams that the spec names, as far as the summary has them."""
        return [cam.stem for cam in self.machine.cams if cam.stem in self.summary.cams] or [
            *self.summary.cams
        ]

    @property
    def shown_first(self) -> list[str]:
        """The stems of the cams whose figures head the tables: the spec's own, or else all under `cams`."""
        return [top] if (top := self.summary.top_level) else [cam.stem for cam in self.machine.cams]

    def title(self, stem: str) -> str:
        return self.summary.title(stem)

    def _nominal_and_worst(self, row: FigureRow, figures: Figures) -> list[str]:
        if row.unit != "h":
            return self.alike((row.after, row.worst), row.unit)
        worst = turning_speed(figures, row.key, self.summary.speed_rpm)
        return [self.life(row.after, worst and self.summary.speed_rpm), self.life(row.worst, worst), "h"]

    def figures(self, stem: str, most: int | None = None) -> TextTable:
        """Show a cam's figures beside those of the spec as it was written, or only the `most` important of its own.

        A drawn linkage has its joints' reactions in a table of its own.
        """
        cam = self.summary.cams[stem]
        initial = cam.initial if self.changes.searched and cam.initial != cam.final and not most else None
        every = [
            row for row in figure_rows(initial, cam.final) if not (row.key == REACTION and cam.final.linkage)
        ]
        if most:
            # Where two flanks carry the load, the least force is no danger, but only the greatest on the second.
            spared = "max_normal_force_n" if cam.final.crossovers_deg is None else "min_normal_force_n"
            every = [row for key in CHIEF for row in every if row.key == key != spared][:most]
        rows = []
        for row in every:
            nominal, worst, unit = self._nominal_and_worst(row, cam.final)
            before, change = "", ""
            if initial:
                before, _, _, change = self.changes.values(row, (initial, cam.final))
                if row.unit != "h":
                    before, nominal, worst, unit = self.alike((row.judged[0], row.after, row.worst), row.unit)
            rows.append((row.label, nominal, worst, before, unit, change))
        head = "Figure" if len(self.summary.cams) == 1 else f"Figure of {self.title(stem)}"
        duty = bool(cam.final.duty)
        heads = (
            head,
            "Nominal" if duty else "Value",
            "Worst in duty",
            "Worst as written" if duty else "As written",
        )
        return TextTable.of((*heads, "Unit", ""), "lrrrll", dict.fromkeys(rows))

    @property
    def cams(self) -> TextTable:
        """One line for each cam, at the worst of the duty. A groove counts to its outer flank."""
        rows = []
        for stem, cam in self.summary.cams.items():
            worst = (cam.final.duty or cam.final).values
            rows.append(
                (
                    self.title(stem),
                    self.shown(worst.get("max_contact_stress_mpa"), "MPa"),
                    self.shown(worst["max_pressure_angle_deg"], "deg"),
                    " to ".join(self.shown(worst[f"{end}_normal_force_n"], "N", 3) for end in ("min", "max")),
                    self.shown(worst["peak_torque_nm"], "N·m"),
                    self.shown(worst.get("outer_radius_mm") or worst.get("max_radius_mm"), "mm"),
                )
            )
        named = {"Stress": "MPa", "Pressure angle": "deg", "Force": "N", "Torque": "N·m", "Radius": "mm"}
        heads = (f"{label} ({self.units.name(unit)})" for label, unit in named.items())
        return TextTable.of(("Cam", *heads), "lrrrrr", rows)

    @property
    def caveats(self) -> list[str]:
        """The assumptions that a signer is most likely to have to act on: rigid links, and limits within tolerance."""
        cams, found = self.summary.cams, []
        needed = {stem: cam.rigid_from.natural_frequency_hz for stem, cam in cams.items() if cam.rigid_from}
        if working := {stem: hz or math.inf for stem, hz in needed.items() if stem in self.working}:
            stem = max(working, key=working.__getitem__)
            whose = f"the train of {self.title(stem)}" if len(self.working) > 1 else "the follower train"
            found.append(
                f"Links are taken as rigid, which holds if {whose} rings above {number(working[stem], 3)} Hz."
                if working[stem] < math.inf
                else f"Links are taken as rigid, but {whose} would vibrate at any practical stiffness."
            )
        limits = {check.name: check.limit for check in self.summary.checks}
        over = [
            f"{self.summary.whose(stem)}{term_of(each.limit)} " + " against ".join(texts[:2]) + f" {texts[2]}"
            for stem, cam in cams.items()
            for each in (cam.tolerance.exceeded if cam.tolerance else ())
            if (limit := limits.get(f"{stem}." * (stem != self.summary.top_level) + each.limit))
            and each.value is not None
            and each.limit != "jerk"
            and abs(each.value / limit - 1) > _SLIGHT
            for texts in [self.alike((each.value, limit), each.unit, 3)]
        ]
        more = f"; and {len(over) - 2} more" * (len(over) > 2)
        return found + [
            f"A cam that is made within its tolerances may still miss a limit ({'; '.join(over[:2]).strip()}{more})."
        ] * bool(over)

    def linkages(self, stem: str = "") -> tuple[TextTable, ...]:
        """A drawn linkage has a table of its links and one of its joints. A shared one goes with its first cam."""
        drawn = [(stem, cam.final) for stem, cam in self.summary.cams.items()]
        return tuple(linkage_tables(self, drawn, stem))

    @property
    def lengths(self) -> str:
        """The lengths of a drawn linkage's moving links, in which a mistyped coordinate shows."""
        drawn = (cam.final.linkage for cam in self.summary.cams.values())
        arms = dict.fromkeys(arm for each in filter(None, drawn) for arm in each.arms if arm.link != FRAME)
        sizes = (f"{arm.start}–{arm.end} {self.shown(arm.length_mm, 'mm', 5)}" for arm in arms)
        return f"Link lengths ({self.units.name('mm')}): {', '.join(sizes)}." * bool(arms)

    def parts(self, brief: bool = False) -> TextTable:
        """In `brief`, it has one line for each cam, with only the parts that were chosen or sized."""
        several, parts = len(self.summary.cams) > 1 or bool(self.summary.drive), self.summary.parts or ()
        owners = {
            each.cam: self.title(each.cam) if each.cam in self.summary.cams else each.cam for each in parts
        }
        if not brief:
            alike: dict[tuple[str, str, str], list[Part]] = {}
            for each in parts:
                alike.setdefault((each.part, each.designation, each.details), []).append(each)
            rows = (
                (
                    ", ".join(owners[p.cam] for p in own) * several,
                    part,
                    str(sum(p.quantity for p in own)),
                    *texts,
                )
                for (part, *texts), own in alike.items()
            )
            return TextTable.of(("For", "Part", "Count", "To order", "Details"), "llrll", rows)
        # A spring that is not chosen is told by its forces.
        chosen = [
            replace(each, designation=each.details.replace(";", ",")) if each.part == "spring" else each
            for each in parts
            if each.part == "spring" or not (each.designation == "not chosen" or each.part in _PLAIN_PARTS)
        ]
        lines = (
            (owner * several, "; ".join(_ordered(each) for each in chosen if each.cam == stem))
            for stem, owner in owners.items()
        )
        return TextTable.of(("For", "To order"), "ll", (line for line in lines if line[1]))

    @property
    def lives(self) -> TextTable:
        """The lives of every cam and roller, at the worst of the duty."""
        rows = []
        for stem, cam in self.summary.cams.items():
            hours = (cam.final.duty or cam.final).values
            lives = (
                self.life(hours.get(key), turning_speed(cam.final, key, self.summary.speed_rpm))
                for key in ("cam_life_h", "bearing_life_h")
            )
            material = cam.final.material
            rows.append((self.title(stem), *lives, (material and material.cheapest_treatment) or ""))
        heads = "Cam", "Life of its surface (h)", "Roller life L10 (h)", "Cheapest treatment that lasts"
        return TextTable.of(heads, "lrrl", rows if any(set(row[1:]) - {"", "–"} for row in rows) else ())

    @property
    def unrated(self) -> str:
        """Say of which cams no life is claimed."""
        cams = self.summary.cams
        names = [self.title(stem) for stem, cam in cams.items() if cam.final.values.get("cam_life_h") is None]
        whose = "the cam's surface" if len(cams) == 1 else f"the surface of {', '.join(names)}"
        needs = "a treated steel with a published fatigue curve, or a stated cam.material.endurance_limit"
        return f"No life is claimed for {whose}. That needs {needs}." * bool(names)

    def _allowable(self, size: float | None, wave: ProfileWave | None, sign: str) -> str:
        if size is None or wave is None:
            return "not limiting"
        if size >= PLENTY:
            return "over " + self.quantity(PLENTY, "mm")
        return f"{sign}{number(rounded_down(size / self.units.size('mm')), 2)}, by {term_of(wave.limit)}"

    @property
    def tolerances(self) -> TextTable:
        """Each drawing's tolerances, beside the errors that the design allows."""
        rows = (
            (
                self.title(stem),
                own.finish,
                f"±{self.shown(own.drawing_profile_mm, 'mm', 3)}",
                self._allowable(own.profile_mm, own.profile, "±"),
                self.shown(own.drawing_change_per_degree_mm, "mm", 3),
                self._allowable(own.change_per_degree_mm, own.change_per_degree, ""),
                *(
                    f"±{number(each and rounded_down(each), 2)}" * (own.keyway_deg is not None)
                    for each in (own.drawing_keyway_deg, own.keyway_deg)
                ),
            )
            for stem, cam in self.summary.cams.items()
            if (own := cam.tolerance)
        )
        length = self.units.name("mm")
        heads = (
            f"Profile ({length})",
            "Allowable error",
            f"Per degree ({length})",
            "Allowable change",
            "Timing (deg)",
            "Allowable shift",
        )
        return TextTable.of(("Tolerances of", "Finish", *heads), "llrlrlrl", rows)

    @property
    def what_if(self) -> TextTable:
        columns = {
            "Peak stress": ("max_contact_stress_mpa", "MPa"),
            "Least force": ("min_normal_force_n", "N"),
            "Peak torque": ("peak_torque_nm", "N·m"),
        }
        rows = (
            (
                capitalised(case.case)
                if stem == self.summary.top_level
                else self.summary.whose(stem) + case.case,
                *(self.shown(getattr(case, key), unit) for key, unit in columns.values()),
                ", ".join(map(term_of, case.failed)),
            )
            for stem in self.working
            for case in self.summary.cams[stem].what_if or ()
        )
        heads = (f"{label} ({self.units.name(unit)})" for label, (_, unit) in columns.items())
        return TextTable.of(("What if", *heads, "Then fails"), "lrrrl", rows)

    def segments(self, stem: str) -> TextTable:
        rows = (
            (
                f"{each.kind.capitalize()} {index}",
                (each.law or "").replace("_", " ").replace("bspline", "B-spline"),
                number(each.start_deg, 5),
                number(each.span_deg, 5),
                self.shown(each.values["max_pressure_angle_deg"], "deg"),
                " to ".join(self.shown(each.values[f"{end}_normal_force_n"], "N") for end in ("min", "max")),
                self.shown(each.values["max_contact_stress_mpa"], "MPa"),
                self.shown(each.values["peak_torque_nm"], "N·m"),
            )
            for index, each in enumerate(self.summary.cams[stem].final.segments, 1)
        )
        named = dict.fromkeys(("From", "Over", "Pressure angle"), "deg")
        named |= {"Normal force": "N", "Stress": "MPa", "Torque": "N·m"}
        heads = (f"{label} ({self.units.name(unit)})" for label, unit in named.items())
        return TextTable.of(("Segment", "Law", *heads), "llrrrrrr", rows)

    def shaft(self) -> TextTable:
        """The shaft's torque at the spec's own condition and at its worst, each without the balancer and with it.

        A drive has a flywheel of its own, so the one by the usual formula is then left out.
        """
        shaft, balancer = self.summary.shaft, self.summary.balancer
        nominal, worst = (each.values if each else {} for each in (balancer, balancer and balancer.duty))
        rows = (
            (
                label,
                self.shown(getattr(shaft, key), unit),
                self.shown(nominal.get(key.replace("_", "_after_", 1)), unit),
                self.shown(getattr(shaft.duty, key, None), unit),
                self.shown(worst.get(key.replace("_", "_after_", 1)), unit),
                self.units.name(unit),
            )
            for label, key, unit in SHAFT_ROWS
            if shaft and not (self.summary.drive and key.startswith("flywheel"))
        )
        return TextTable.of(
            ("Shaft", "Nominal", "balanced", "Worst in duty", "balanced", "Unit"), "lrrrrl", rows
        )

    @property
    def drive(self) -> TextTable:
        drive = self.summary.drive
        rows = (
            (
                label,
                *(self.shown(getattr(each, key, None), unit) for each in (drive, drive.duty)),
                self.units.name(unit),
            )
            for label, key, unit in DRIVE_ROWS
            if drive
        )
        return TextTable.of(("Drive", "Nominal", "Worst in duty", "Unit"), "lrrl", rows)

    @property
    def worst_ripples(self) -> str:
        """Says under which conditions a balanced shaft's ripple and flywheel are worst."""
        if not (duty := self.summary.balancer and self.summary.balancer.duty):
            return ""
        keys = {"ripple": "ripple_{}_nm"} | ({} if self.summary.drive else {"flywheel": "flywheel_{}_kg_m2"})
        return " ".join(
            f"The {name} is worst at {duty.conditions[key.format('before')]} without the balancer, and at "
            f"{duty.conditions[key.format('after')]} with it."
            for name, key in keys.items()
        )
