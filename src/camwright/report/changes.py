"""What the searches made of a spec. Every figure is that of the spec as it was written, or of the final design."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from camwright.measures import MEASURES, OBJECTIVES
from camwright.measures.terms import term_of
from camwright.report.labels import CHIEF, FigureRow, figure_rows, path_term, variable_rows
from camwright.report.notation import Notation, TextTable, capitalised, number, suitable_unit
from camwright.results import Summary
from camwright.results.figures import Figures
from camwright.results.stages import ActiveConstraint, StageReport
from camwright.spec import AnySpec, Machine, MountedCam

__all__ = ["Changes", "Search", "turning_speed"]

_Row = tuple[str, str, str, str, str]
# A figure has changed if it differs by the first share, and notably by the second.
_CHANGED, _NOTABLE = 5e-3, 0.05
_MOST_LOSSES, _MOST_NAMED = 3, 4
_LAWS = {"bspline": "optimised"}


@dataclass(frozen=True)
class Search:
    """A stage that ended at an optimum. Its paths are those of one `cam`, or else of the whole spec."""

    stage: StageReport
    cam: MountedCam | None = None

    @property
    def title(self) -> str:
        goal, of, whose = (self.stage.objective or "").partition(" of ")
        return goal.replace("_", " ") + of + whose + (f" of {self.cam.spec.name}" if self.cam else "")


class Changes(Notation):
    def __init__(self, summary: Summary, spec: AnySpec) -> None:
        super().__init__(spec)
        self.summary, self.machine = summary, Machine.of(spec)

    @property
    def searched(self) -> bool:
        """Whether a search may have made the design other than the spec."""
        stages = self.summary.stages
        return any(
            stages[name].status != "skipped" for name in ("optimize", "minimize_phase") if name in stages
        )

    def _whose(self, cam: MountedCam, text: str, named: bool) -> str:
        several = named and len(self.machine.cams) > 1
        return f"{self.summary.title(cam.stem)}: {text}" if several else capitalised(text)

    def _owner(self, path: str) -> tuple[MountedCam | None, str]:
        """Return the cam that a path of the machine's spec belongs to, and the words for that path."""
        for cam in self.machine.cams:
            if path == f"{cam.mount}.phase":
                return cam, "phase"
            if cam.key and path.startswith(f"{cam.key}."):
                return cam, path_term(path.removeprefix(f"{cam.key}."), cam.spec)
        top = self.machine.top_level_cam
        return None if path == "speed" else top, path_term(path, (top or self.machine.cams[0]).spec)

    def _variables(self, cam: MountedCam | None, named: bool) -> Iterator[_Row]:
        for path, *values in variable_rows(self.summary, self.machine):
            owner, term = self._owner(path)
            before, after, unit = self.alike(
                values, self.unit_at(path), 3 if path.endswith(".reserve") else 5
            )
            if owner is cam and before != after:
                yield self._whose(cam, term, named) if cam else capitalised(term), before, after, unit, ""

    def _parts_and_laws(self, cam: MountedCam, named: bool) -> Iterator[_Row]:
        own = self.summary.cams.get(cam.stem)  # An inspection has only one cam of a machine.
        if own is None or (old := own.initial) is None:
            return
        if old.roller and own.final.roller and old.roller.name != own.final.roller.name:
            yield self._whose(cam, "roller", named), old.roller.name, own.final.roller.name, "", ""
        laws = [
            (a.law, b.law) for a, b in zip(old.segments, own.final.segments, strict=True) if a.law != b.law
        ]
        if laws and cam.spec.free_segments:
            names = (
                ", ".join(dict.fromkeys(_LAWS.get(law, str(law)).replace("_", " ") for law in side))
                for side in zip(*laws, strict=True)
            )
            yield self._whose(cam, "motion law", named), next(names), next(names), "", ""
        if len(old.joints) != len(own.final.joints):
            counts = str(len(old.joints)), str(len(own.final.joints))
            yield self._whose(cam, "steps in velocity or acceleration", named), *counts, "", ""

    def values(self, row: FigureRow, figures: tuple[Figures | None, Figures]) -> tuple[str, str, str, str]:
        """Write a figure's judged values before and after, its unit, and its change."""
        (before, after, unit), loss = self.alike(row.judged, row.unit), row.loss
        if row.unit == "h":
            speeds = (
                turning_speed(each, row.key, rpm) for each, rpm in zip(figures, self._speeds, strict=True)
            )
            before, after = map(self.life, row.judged, speeds)
        if loss is None or abs(loss) < _CHANGED or not self.comparable or "over" in before + after:
            return before, after, unit, ""
        old, new = (value or 0.0 for value in row.judged)
        if old * new < 0:
            return before, after, unit, "worse" if loss > 0 else "better"
        size = f"{number(new / old, 2)}×" if new / old > 1.95 else f"{number(100 * abs(loss), 2)}%"
        return before, after, unit, f"{size} {'worse' if loss > 0 else 'better'}"

    @property
    def comparable(self) -> bool:
        """Whether the spec and the design run at one speed, without which no figure is better or worse."""
        return self.machine.speed == self.summary.speed_rpm

    @property
    def _speeds(self) -> tuple[float, float]:
        return self.machine.speed, self.summary.speed_rpm

    def _figures(self, cam: MountedCam, named: bool) -> tuple[list[_Row], list[_Row]]:
        """Return the rows of the objective and the greatest gain, and those of the greatest losses."""
        own, asked = self.summary.cams[cam.stem], cam.spec.optimize
        rows = {row.key: row for row in figure_rows(own.initial, own.final) if row.loss is not None}
        figure = OBJECTIVES[asked.goal].figure if asked else None
        goal = figure.key if figure and figure.key in rows else "max_radius_mm" if figure else ""
        telling = [rows[key] for key in (*CHIEF, "peak_jerk") if key in rows and key != goal]
        telling.sort(key=lambda row: -(row.loss or 0.0))

        def written(chosen: list[FigureRow], least: float) -> list[_Row]:
            cells = ((row, self.values(row, (own.initial, own.final))) for row in chosen)
            return [
                (self._whose(cam, row.label[0].lower() + row.label[1:], named), *values)
                for row, values in cells
                if not least or (values[-1] and (row.loss or 0.0) / least > 1)
            ]

        gains = written([rows[goal]] if goal in rows else [], 0.0) + written(telling[::-1], -_NOTABLE)[:1]
        return gains, written(telling, _NOTABLE)[:_MOST_LOSSES]

    @property
    def remarks(self) -> list[str]:
        """Say what limits the searches, and what a balancer gains."""
        found = [*map(self.limited_by, self.searches)]
        if balancer := self.summary.balancer:
            before, after, unit = self.alike((balancer.duty or balancer.nominal).ripples, "N·m", 3)
            found.insert(
                0, f"The balancer takes the final design's torque ripple from {before} to {after} {unit}."
            )
        return found

    def table(self, stem: str = "") -> TextTable:
        """Show the main changes of one cam, or by default of the whole machine: what was varied, and then its effects.

        Where there are several cams, the effects on each are left to its own table, but for its objective and its
        greatest loss.
        """
        cams, named = [cam for cam in self.machine.cams if stem in ("", cam.stem)], not stem
        varied = [
            row for cam in cams for row in (*self._variables(cam, named), *self._parts_and_laws(cam, named))
        ]
        effects = [self._figures(cam, named) for cam in cams if self.searched and self.comparable]
        shaft = [] if stem else [*self._variables(None, named)]
        if len(cams) > 1:
            goals = [
                row
                for cam, (gains, losses) in zip(cams, effects, strict=False)
                if cam.spec.optimize or cam.spec.minimize_phase
                for row in (*gains[: bool(cam.spec.optimize)], *losses[:1])
            ]
            rows = [*shaft, *goals, *varied]
        else:
            # A figure that is a varied dimension, or another figure again, is told once.
            found = [row for pair in effects if varied or shaft for own in pair for row in own]
            told = [row[1:4] for row in (*found, *varied)]
            figures = [row for n, row in enumerate(found) if row[1:4] not in told[:n] + told[len(found) :]]
            rows = [*shaft, *varied[: _MOST_NAMED * 2], *figures, *varied[_MOST_NAMED * 2 :]]
        return TextTable.of(("Changed by the searches", "As written", "Final", "Unit", ""), "lrrll", rows)

    @property
    def basis(self) -> str:
        """Say under which conditions the figures of the table hold."""
        return "Figures are at the worst of the duty." * any(cam.duty for cam in self.machine.specs)

    @cached_property
    def searches(self) -> list[Search]:
        """The searches that ended at the final design. The optimum of an earlier one is not the design any more."""
        others = [cam for cam in self.machine.cams if cam.key]
        found: list[Search] = []
        for stage in self.summary.stages.values():
            own = [Search(stage), *map(Search, stage.cams or (), others)]
            own = [search for search in own if search.stage.status != "skipped" and search.stage.objective]
            together = stage.held_by is not None or (
                stage.status == "infeasible" and not self.summary.top_level
            )
            found = [
                each for each in found if not together and all(each.cam is not new.cam for new in own)
            ] + own
        moved = (balance := self.summary.stages.get("balance")) and balance.variables
        searched_again = any(not path.endswith(".phase") for path in moved or ())
        return [search for search in found if search.stage.binding is not None and not searched_again]

    def _constraint(self, entry: ActiveConstraint, search: Search) -> tuple[str, str]:
        """Return an active constraint's term and its unit. It is named by a check or a path, and perhaps a cam."""
        own, of, whose = entry.name.partition(" of ")
        cams = self.machine.cams
        cam = search.cam or next((each for each in cams if each.spec.name == whose), cams[0])
        checked = next((c.unit for c in self.summary.checks if c.name in (entry.name, cam.prefix + own)), "")
        measured = MEASURES[own].unit_in(cam.spec.travel) if own in MEASURES else ""
        unit = "deg" if own == "the phase" else self.unit_at(cam.path(own)) or checked or measured
        if entry.kind == "limit" and own == "lost_contact" and entry.limit > 0:
            return f"normal force{of}{whose} that the drawing's tolerances need", unit
        if entry.kind == "limit":
            return term_of(own) + of + whose, unit
        return f"{entry.kind} on {path_term(own.removeprefix('the '), cam.spec)}{of}{whose}", unit

    def _active(self, search: Search) -> list[ActiveConstraint]:
        """A search may leave a bound again as it rounds the sizes or winds the spring."""
        final = {path: change.after for path, change in (search.stage.variables or {}).items()}
        return [
            entry
            for entry in search.stage.binding or ()
            if entry.kind == "limit"
            or math.isclose(final.get(entry.name, entry.limit), entry.limit, rel_tol=1e-2)
        ]

    def limited_by(self, search: Search) -> str:
        """Say what keeps a search from going further."""
        stage = search.stage
        goal = " and the ".join((search.title, *(stage.optimised_with or ())))
        names = [self._constraint(entry, search)[0] for entry in self._active(search)]
        if len(names) > _MOST_NAMED:
            names[_MOST_NAMED:] = [f"and {len(names) - _MOST_NAMED} more"]
        if not names:
            return f"No limit or bound is active at the optimum of the {goal}."
        return f"The {goal} {'are' if stage.optimised_with else 'is'} limited by: {'; '.join(names)}."

    def sensitivities(self, search: Search) -> TextTable:
        stage = search.stage

        def row(entry: ActiveConstraint) -> tuple[str, ...]:
            (term, unit), gain = self._constraint(entry, search), entry.gain_per_unit
            (limit, name), size = (
                self.alike([entry.limit], unit),
                suitable_unit(self.units, unit, [entry.limit])[1],
            )
            if self.summary.timing and entry.name in (rule.name for rule in self.summary.timing.rules):
                limit, name, size = "", "deg of overlap", 1.0
            return (
                capitalised(term) + ", as a limit and a bound together" * bool(entry.together_with),
                limit,
                name,
                self.shown(gain and gain * size, stage.unit or "", 3),
                number(entry.gain_percent, 2),
            )

        gained = f"Gain if relaxed by one unit ({self.units.name(stage.unit or '')})"
        heads = "Active constraint", "At", "Unit", gained, "Gain if relaxed by 1% (%)"
        return TextTable.of(heads, "lrlrr", map(row, self._active(search)))


def turning_speed(figures: Figures | None, key: str, nominal: float) -> float | None:
    """Return the speed at which a cam's own life is judged, or None for any other figure."""
    if figures is None or key != "cam_life_h":
        return None
    return (
        figures.duty.conditions[key].speed_rpm if figures.duty and key in figures.duty.conditions else nominal
    )
