"""A summary as people read it: tables of text and sentences, in the spec's units.

The terminal, the report, a notebook and Prefect's artifacts all show these, each in its own markup.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from camwright.inputs.readings import ColumnReading, TableReading
from camwright.measures import MEASURES, OBJECTIVES
from camwright.report.labels import BALANCE_ROWS, figure_rows, number, variable_rows
from camwright.results import Check, Condition, Result
from camwright.spec import Spec
from camwright.spec.fields import units_of
from camwright.spec.paths import unit_name_at
from camwright.summary import binding_name

__all__ = ["Digest", "Failure", "TextTable"]

_SIGNS = {"<=": "≤", ">=": "≥", "==": "="}
_PROOF = re.compile(r"^(\S+\.)?(read_back\.|power_balance$|self_crossing$)")
_PLAIN_PARTS = ("cam blank", "parallel key")
# Cures and remedies are shown as lists, so these sentences are left out.
_LISTED = re.compile(r" (?:Alone, this would pass|Any one of these would make it feasible): .*?\.(?= |$)")


@dataclass(frozen=True)
class TextTable:
    """`align` has an l or an r for each column."""

    heads: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]

    @classmethod
    def of(cls, heads: Sequence[str], align: str, rows: Iterable[Sequence[str]]) -> "TextTable":
        """Without the columns in which there is nothing."""
        rows = list(rows)
        kept = [i for i in range(len(heads)) if any(row[i] not in ("", "–") for row in rows)]
        return cls(
            [heads[i] for i in kept],
            "".join(align[i] for i in kept),
            [[row[i] for i in kept] for row in rows],
        )

    def __bool__(self) -> bool:
        return bool(self.rows)

    @property
    def halves(self) -> tuple["TextTable", "TextTable"]:
        half = (len(self.rows) + 1) // 2
        return TextTable(self.heads, self.align, self.rows[:half]), TextTable(
            self.heads, self.align, self.rows[half:]
        )


@dataclass(frozen=True)
class Failure:
    name: str
    message: str
    cures: list[str]


class Digest:
    def __init__(self, summary: Mapping[str, Any], spec: Spec) -> None:
        self.summary, self.spec, self.units = summary, spec, units_of(spec)
        self.result = Result(dict(summary))
        # Each cam's part of the summary, by the words that go before what is said of it.
        self._cams = {"": summary, **{f"{stem}: ": cam for stem, cam in summary.get("cams", {}).items()}}

    def shown(self, value: float | None, unit: str, digits: int = 4) -> str:
        """Round-off is shown as the zero that it stands for."""
        value = 0.0 if unit and value and abs(value) < 1e-11 else value
        return number(self.units.value(value, unit), digits)

    def quantity(self, value: float | None, unit: str, digits: int = 4) -> str:
        return f"{self.shown(value, unit, digits)} {self.units.name(unit)}".strip()

    @property
    def outcome(self) -> str:
        count, failed = len(self.summary["checks"]), len(self.result.failures)
        return f"{failed} of {count} checks failed" if failed else f"all {count} checks passed"

    @property
    def failures(self) -> list[Failure]:
        return [
            Failure(
                check.name,
                self.units.text(_LISTED.sub("", check.message)),
                [self.units.text(str(cure)) for cure in check.cures],
            )
            for check in self.result.checks
            if not check.passed
        ]

    @property
    def remedies(self) -> list[str]:
        return [self.units.text(str(cure)) for cure in self.result.remedies]

    @property
    def warnings(self) -> list[str]:
        return [self.units.text(_LISTED.sub("", text)) for text in self.result.warnings]

    @property
    def assumptions(self) -> list[str]:
        return [self.units.text(text) for text in self.result.assumptions]

    @property
    def readings(self) -> list[str]:
        """How each table was read."""
        return [
            f"Read {TableReading(**{**entry, 'columns': tuple(ColumnReading(**c) for c in entry['columns'])})}."
            for entry in self.summary.get("inputs", ())
        ]

    @property
    def tolerances(self) -> list[str]:
        return [
            whose + self.units.text(cam["tolerance"]["text"])
            for whose, cam in self._cams.items()
            if cam.get("tolerance")
        ]

    @property
    def stems(self) -> str:
        """Which of a shaft's cams each stem stands for."""
        others = [
            f"{s} is {cam['name']}" for s, cam in self.summary.get("cams", {}).items() if s.startswith("cam")
        ]
        return f"On this shaft, cam is {self.summary['name']}; {'; '.join(others)}." if others else ""

    @property
    def changed(self) -> bool:
        """Whether a search may have made the design other than the spec."""
        stages = self.summary.get("stages", {})
        return any(
            stages[name]["status"] != "skipped" for name in ("optimize", "minimize_phase") if name in stages
        )

    @property
    def limits(self) -> list[Check]:
        """The checks of the design, and any proof that fails."""
        return [check for check in self.result.checks if not (check.passed and _PROOF.search(check.name))]

    @property
    def proofs(self) -> list[Check]:
        """The checks that the computation and the files passed."""
        return [check for check in self.result.checks if check.passed and _PROOF.search(check.name)]

    def _margin(self, check: Check) -> str:
        """As a share of the limit where that says something."""
        if check.margin is None or (not check.unit and abs(check.limit) < 1e-3):
            return ""
        if check.value and 0 < check.limit < check.margin and check.comparison == ">=":
            return f"{number(check.value / check.limit, 3)}×"
        if not check.limit or check.margin > abs(check.limit):
            return self.shown(check.margin, check.unit, 3)
        share = 100 * check.margin / abs(check.limit)
        return f"{round(share, 1) + 0.0:g}%" if check.passed or share < -0.05 else f"{share:.1g}%"

    def checks(self, which: Iterable[Check] | None = None) -> TextTable:
        ranged = bool(self.spec.duty or (self.spec.dynamics and self.spec.dynamics.speeds))
        nominal = Condition(round(self.result.speed_rpm, 6))
        rows = (
            (
                check.name,
                self.shown(check.value, check.unit, 5 if check.unit or abs(check.value or 0) > 1e-3 else 1),
                f"{_SIGNS[check.comparison]} {self.shown(check.limit, check.unit, 5)}",
                self.units.name(check.unit),
                self._margin(check),
                "" if check.cam_angle_deg is None else f"{check.cam_angle_deg:.1f}°",
                str(check.condition) if check.condition and (ranged or check.condition != nominal) else "",
                "pass" if check.passed else "FAIL",
            )
            for check in (self.result.checks if which is None else which)
        )
        return TextTable.of(
            ("Check", "Value", "Limit", "Unit", "Margin", "At", "Worst under", ""), "lrrlrrll", rows
        )

    def figures(self, everything: bool = True, compared: bool = False, stem: str = "") -> TextTable:
        """Of the spec's own cam, or of the one with this stem."""
        final = (self.summary["cams"][stem] if stem else self.summary)["final"]
        initial = self.summary.get("initial") if compared else None
        rows = (
            (
                row.label,
                *(self.shown(v, row.unit) for v in (row.before, row.after, row.worst)),
                self.units.name(row.unit),
            )
            for row in figure_rows(initial, final, everything)
        )
        value = "After" if initial else "Nominal" if "duty" in final else "Value"
        return TextTable.of(("Figure", "Before", value, "Worst in duty", "Unit"), "lrrrl", rows)

    @property
    def lives(self) -> TextTable:
        """Of every cam, at the worst of its duty."""
        rows = (
            (whose + row.label, number(row.worst if "duty" in cam["final"] else row.after, 3))
            for whose, cam in self._cams.items()
            for row in figure_rows(None, cam["final"], everything=True)
            if row.unit == "h"
        )
        return TextTable.of(("Life", "Hours"), "lr", rows)

    def parts(self, brief: bool = False) -> TextTable:
        """In `brief`, only the names of those that were chosen or sized."""
        several, text = "cams" in self.summary, self.units.text
        rows = (
            (
                each.cam * several,
                each.part,
                str(each.quantity) * (not brief),
                text(each.designation),
                text(each.details) * (not brief),
            )
            for each in self.result.parts
            if not (brief and (each.designation == "not chosen" or each.part in _PLAIN_PARTS))
        )
        return TextTable.of(("For", "Part", "Count", "To order", "Details"), "llrll", rows)

    def unit_at(self, path: str) -> str:
        """Of a spec path, or of the check that a limit makes."""
        with suppress(ValueError):
            return "deg" if path.endswith(".dwell") else unit_name_at(self.spec, path)
        measured = MEASURES[path].unit_in(self.spec.travel) if path in MEASURES else ""
        checks = self.result.checks if "checks" in self.summary else []
        return next((check.unit for check in checks if check.name == path), measured)

    @property
    def variables(self) -> TextTable:
        rows = (
            (path, self.shown(before, unit, 6), self.shown(after, unit, 6), self.units.name(unit))
            for path, before, after in variable_rows(self.summary)
            for unit in (self.unit_at(path),)
        )
        return TextTable.of(("Varied", "Before", "After", "Unit"), "lrrl", rows)

    @property
    def what_if(self) -> TextTable:
        columns = {
            "Peak stress": ("max_contact_stress_mpa", "MPa"),
            "Least force": ("min_normal_force_n", "N"),
            "Peak torque": ("peak_torque_nm", "N·m"),
        }
        rows = (
            (
                case.case,
                *(self.shown(getattr(case, key), unit) for key, unit in columns.values()),
                ", ".join(case.failed),
            )
            for case in self.result.what_if
        )
        heads = (f"{label} ({self.units.name(unit)})" for label, (_, unit) in columns.items())
        return TextTable.of(("What if", *heads, "Then fails"), "lrrrl", rows)

    @property
    def segments(self) -> TextTable:
        rows = (
            (
                f"{index} {each['kind']}",
                each["law"] or "",
                number(each["start_deg"], 5),
                number(each["span_deg"], 5),
                self.shown(each["max_pressure_angle_deg"], "deg"),
                " to ".join(self.shown(each[f"{end}_normal_force_n"], "N") for end in ("min", "max")),
                self.shown(each["max_contact_stress_mpa"], "MPa"),
                self.shown(each["peak_torque_nm"], "N·m"),
            )
            for index, each in enumerate(self.summary["final"]["segments"], 1)
        )
        named = dict.fromkeys(("From", "Over", "Pressure angle"), "deg")
        named |= {"Normal force": "N", "Stress": "MPa", "Torque": "N·m"}
        heads = (f"{label} ({self.units.name(unit)})" for label, unit in named.items())
        return TextTable.of(("Segment", "Law", *heads), "llrrrrrr", rows)

    @property
    def interlocks(self) -> TextTable:
        rows = (
            (
                rule.name,
                self.units.text(rule.text),
                number(rule.margin_deg and round(rule.margin_deg, 2), 3),
                "pass" if rule.passed else "FAIL",
            )
            for rule in self.result.interlocks
        )
        return TextTable.of(("Rule", "Demands", "Room in timing (deg)", ""), "llrl", rows)

    def balance(self, count: int | None = None) -> TextTable:
        balancer = self.summary.get("balancer")
        rows = (
            (
                label,
                *(self.shown(balancer[key.format(w)], unit) for w in ("before", "after")),
                self.units.name(unit),
            )
            for label, key, unit in BALANCE_ROWS[:count]
            if balancer
        )
        return TextTable.of(("Shaft", "Without balancer", "With balancer", "Unit"), "lrrl", rows)

    @property
    def searches(self) -> list[Mapping[str, Any]]:
        """The stages that ended at an optimum."""
        return [stage for stage in self.summary.get("stages", {}).values() if "binding" in stage]

    def gain(self, stage: Mapping[str, Any]) -> str:
        """What a search achieved, and what holds it."""
        goal, unit = stage["objective"].replace("_", " "), stage["unit"]
        if self.spec.duty and (measure := OBJECTIVES.get(stage["objective"])) and not measure.geometric:
            goal += " at the worst of the duty"
        text = f"The {goal} went from {self.shown(stage['before'], unit)} to {self.quantity(stage['after'], unit)}"
        names = [binding_name(entry) for entry in stage["binding"]]
        names = [*names[:4], f"and {len(names) - 4} more"] if len(names) > 4 else names
        return text + (f", and is held by {', '.join(names)}." if names else ". No limit or bound holds it.")

    def binding(self, stage: Mapping[str, Any]) -> TextTable:
        def row(entry: Mapping[str, Any]) -> tuple[str, ...]:
            unit, gain = self.unit_at(entry["name"]), entry.get("gain_per_unit")
            return (
                binding_name(entry)
                + (f", together with {entry['together_with']}" if "together_with" in entry else ""),
                self.quantity(entry["limit"], unit),
                self.shown(gain and gain * self.units.size(unit), stage["unit"], 3),
                number(entry.get("gain_percent"), 2),
            )

        heads = (
            "What binds",
            "At",
            f"Gain for one unit more ({self.units.name(stage['unit'])})",
            "Gain for 1% (%)",
        )
        return TextTable.of(heads, "lrrr", map(row, stage["binding"]))
