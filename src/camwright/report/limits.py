"""A summary's checks as people read them: under the trade's terms, with their margins, and the tightest first."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

from camwright.measures.terms import checked_quantity, term_of, term_with_cam
from camwright.messages import digits_apart
from camwright.report.labels import has_inner_flank
from camwright.report.notation import Notation, TextTable, capitalised, number
from camwright.results import Check, Condition, Cure, Summary
from camwright.spec import AnySpec, Machine

__all__ = ["CheckTables", "is_proof"]

_SIGNS = {"<=": "≤", ">=": "≥", "==": "="}
_PROOF = re.compile(r"^(\S+\.)?(read_back\.|power_balance$|self_crossing$|simulation$)")
# A coil is designed up to these, so their small margins tell nothing.
_BY_DESIGN = ("spring_reserve", "spring_solid", "spring_extension", "spring_room")
# A rule's margin in timing ranks as a share of this angle.
_AMPLE_DEGREES = 36.0
# A margin under the first share is written as none, and one above the second multiple as that.
_NO_MARGIN, _AMPLE = 5e-4, 10


def is_proof(check: str) -> bool:
    """Tell whether a check is one of the computation or the files, and not of the design."""
    return bool(_PROOF.search(check))


class CheckTables(Notation):
    def __init__(self, summary: Summary, spec: AnySpec) -> None:
        super().__init__(spec)
        self.summary = summary
        self._ranged = any(
            cam.duty or (cam.dynamics and cam.dynamics.speeds) for cam in Machine.of(spec).specs
        )
        self._timing = {
            rule.name: rule.margin_deg for rule in (summary.timing.rules if summary.timing else ())
        }

    def _split(self, name: str) -> tuple[str, str]:
        """Return the stem that a check's name begins with, if any, and the rest."""
        stem, dot, own = name.partition(".")
        return (
            (stem, own)
            if dot and stem in self.summary.cams and stem != self.summary.top_level
            else ("", name)
        )

    def _named(self, stem: str, text: str) -> str:
        return f"{self.summary.title(stem)}: {text}" if stem else capitalised(text)

    def _is_groove(self, stem: str) -> bool:
        cam = self.summary.cams.get(stem or self.summary.top_level or "")
        return bool(cam and has_inner_flank(cam.final.values))

    def label(self, name: str) -> str:
        stem, own = self._split(name)
        if own != term_of(own) or not any(sign in own for sign in "<>="):
            quantity = (
                "inner flank" if own == "max_radius" and self._is_groove(stem) else checked_quantity(own)
            )
            return self._named(stem, term_of(own) + f" ({quantity})" * bool(quantity))
        return self._named(stem, f"relation {own}")

    def cure(self, cure: Cure) -> str:
        """Write a cure with its key, and the checks that it would break under their terms."""
        cams = {stem: self.summary.title(stem) for stem in self.summary.cams}
        broken = tuple(term_with_cam(name, cams) for name in cure.then_fails)
        return self.units.text(replace(cure, then_fails=broken).text)

    def failure(self, check: Check) -> str:
        """Say why a check fails. The message of a rule does not name it, and none names its cam."""
        if check.name in self._timing:
            return f"{capitalised(check.name)}: {check.cause}"
        stem, own = self._split(check.name)
        starts_with_name = own.startswith("read_back.") or check.cause.startswith(f"{own} does not hold")
        return check.cause if starts_with_name and not stem else self._named(stem, check.cause)

    @property
    def of_design(self) -> list[Check]:
        """The checks of the design, and any proof that fails."""
        return [check for check in self.summary.checks if not (check.passed and is_proof(check.name))]

    @property
    def proofs(self) -> list[Check]:
        """The checks that the computation and the files passed."""
        return [check for check in self.summary.checks if check.passed and is_proof(check.name)]

    def _share(self, check: Check) -> float:
        """Return a margin over its limit. A limit of zero gives way to the cam's own size, or its greatest force."""
        stem, own = self._split(check.name)
        if (degrees := self._timing.get(check.name)) is not None:
            return degrees / _AMPLE_DEGREES
        if check.margin is None or own in _BY_DESIGN or check.comparison == "==":
            return math.inf
        cam = self.summary.cams.get(stem or self.summary.top_level or "")
        sizes = (cam.final.duty or cam.final).values if cam else {}
        scale = abs(check.limit) or sizes.get("max_normal_force_n" if check.unit == "N" else "base_radius_mm")
        return check.margin / scale if scale else math.inf

    @property
    def tightest(self) -> list[Check]:
        """The checks of the design that fail, and then the others by their margins."""
        return sorted(self.of_design, key=lambda check: (check.passed, self._share(check)))

    def _turning_speed(self, check: Check) -> float | None:
        """Return the speed at which a cam's life was found, or None for any other check."""
        if self._split(check.name)[1] != "cam_life":
            return None
        return check.condition.speed_rpm if check.condition else self.summary.speed_rpm

    def _margin(self, check: Check) -> str:
        """The margin is a share or a multiple of the limit where that says something."""
        if check.passed and (degrees := self._timing.get(check.name)) is not None:
            return f"{number(round(degrees, 2), 3)}° of timing"
        if check.margin is None or check.value is None or (not check.unit and abs(check.limit) < 1e-3):
            return ""
        value, over = check.value, ""
        if (
            check.unit == "h"
            and (claimed := self.claimed_life(value, self._turning_speed(check), check.limit)) < value
        ):
            value, over = claimed, "over "
        if check.comparison == ">=" and 0 < 2 * check.limit < value:
            ratio = value / check.limit
            return f"over {_AMPLE}×" if ratio > _AMPLE else f"{over}{number(ratio, 2)}×"
        if not check.limit or check.margin > abs(check.limit):
            return self.quantity(check.margin, check.unit, 3)
        share = (check.margin - (check.value - value)) / abs(check.limit)
        if check.passed and share < _NO_MARGIN:
            return "" if over else "at limit"
        return f"{over}{number(100 * share, 2 if abs(share) > 0.01 else 1)}%"

    def _row(self, check: Check) -> tuple[str, ...]:
        pair, digits = (check.value, check.limit), 4 if check.unit or abs(check.value or 0) > 1e-3 else 1
        value, limit, unit = self.alike(pair, check.unit, digits)
        if not check.passed and value == limit:
            value, limit, unit = self.alike(pair, check.unit, digits_apart(check.value or 0.0, check.limit))
        elif check.unit == "h":
            value = self.life(check.value, self._turning_speed(check), check.limit) if check.passed else value
        nominal = Condition(round(self.summary.speed_rpm, 6))
        # A life that ends with the fatigue data is the same at every angle.
        angle = None if value.startswith("over") else check.cam_angle_deg
        return (
            self.label(check.name),
            value,
            f"{_SIGNS[check.comparison]} {limit}",
            unit,
            self._margin(check),
            "" if angle is None else f"{angle:.1f}°",
            str(check.condition) if check.condition and (self._ranged or check.condition != nominal) else "",
            check.name,
            "pass" if check.passed else "FAIL",
        )

    def table(self, checks: Iterable[Check] | None = None) -> TextTable:
        """Show some checks in full, by default all, with their keys in the summary."""
        heads = "Check", "Value", "Limit", "Unit", "Margin", "At", "Worst under", "Key", ""
        return TextTable.of(
            heads, "lrrlrrlll", map(self._row, self.summary.checks if checks is None else checks)
        )

    def brief(self, count: int) -> TextTable:
        """Show the tightest checks, without where they are worst."""
        rows = ((*row[:5], row[-1].replace("pass", "")) for row in map(self._row, self.tightest[:count]))
        return TextTable.of(("Tightest limits", "Value", "Limit", "Unit", "Margin", ""), "lrrlrl", rows)

    @property
    def interlocks(self) -> TextTable:
        rows = (
            (
                capitalised(rule.name),
                rule.text,
                number(rule.margin_deg and round(rule.margin_deg, 2), 3),
                "pass" if rule.passed else "FAIL",
            )
            for rule in (self.summary.timing.rules if self.summary.timing else ())
        )
        return TextTable.of(("Rule", "Requirement", "Timing margin (deg)", ""), "llrl", rows)
