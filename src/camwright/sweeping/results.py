"""A finished sweep: its table, the designs that no other beats, and the plots."""

import base64
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from moocore import is_nondominated

from camwright.errors import SpecError
from camwright.report.charts import house_style, legend, panels, save
from camwright.report.csv import write_csv
from camwright.sweeping.columns import column_labels, usual_goals
from camwright.sweeping.journal import Journal
from camwright.units import Floats

__all__ = ["Sweep", "finish", "non_dominated"]

_MOST_PANELS = 8


@dataclass(frozen=True)
class Sweep:
    """`goals` gives each column that was traded off +1 if less is better, else −1."""

    folder: Path
    table: pd.DataFrame
    goals: Mapping[str, int]
    resumed: int

    def _repr_html_(self) -> str:
        """A notebook shows the non-dominated designs and the plots."""
        plots = self.folder / "trade-offs.png"
        picture = base64.b64encode(plots.read_bytes()).decode() if plots.is_file() else ""
        table = self.best.drop(columns=["non_dominated", "message"]).to_html(index=False, max_rows=30)
        return table + f'<img alt="The trade-offs" src="data:image/png;base64,{picture}">' * bool(picture)

    @property
    def best(self) -> pd.DataFrame:
        """The non-dominated designs."""
        return self.table[self.table["non_dominated"]]

    @property
    def passed(self) -> bool:
        """Whether any point passed."""
        return bool(len(self.best))

    @property
    def summary(self) -> dict[str, Any]:
        return {
            "status": "pass" if self.passed else "fail",
            "folder": str(self.folder),
            "points": len(self.table),
            "resumed": self.resumed,
            "counts": {
                str(status): int(count) for status, count in self.table["status"].value_counts().items()
            },
            "goals": {column: "minimize" if sign > 0 else "maximize" for column, sign in self.goals.items()},
            "non_dominated": self.best.astype(object).where(self.best.notna(), None).to_dict("records"),
        }


def non_dominated(costs: Floats) -> np.ndarray:
    """Marks the Pareto front: the rows for which no other is as low in every column and lower in one."""
    ranks = np.column_stack(
        [np.unique(column, return_inverse=True)[1] for column in costs.T]
    )  # none is infinite
    return np.asarray(is_nondominated(ranks, keep_weakly=True))


def _numbers(table: pd.DataFrame, column: str) -> Floats:
    values = table[column] if column in table else pd.Series(np.nan, table.index)
    return np.asarray(pd.to_numeric(values, errors="coerce"), dtype=float)


def finish(journal: Journal, goals: Mapping[str, int], resumed: int) -> Sweep:
    rows = {row["point"]: {k: v for k, v in row.items() if k != "design"} for row in journal.rows()}
    table = pd.DataFrame([rows[point] for point in sorted(rows)])
    table["message"] = table.pop("message")
    passed = (table["status"] == "pass").to_numpy()
    machine = journal.plan.machine
    for column in goals:
        if passed.any() and np.isnan(_numbers(table, column)[passed]).all():
            raise SpecError(
                f"no design that passes has a value of {column}. Name another goal; the designs are kept"
            )
    if not goals:
        usual = usual_goals(machine)
        varying = [column for column in usual if table.get(column, table["status"][:0]).nunique() > 1]
        goals = dict.fromkeys(varying or usual[:2], 1)
    costs = np.column_stack([sign * _numbers(table, column) for column, sign in goals.items()])
    # Digits that only the optimiser's last step sets must not make a design look better.
    costs = np.array([float(f"{cost:.6g}") for cost in np.nan_to_num(costs, nan=np.inf).ravel()]).reshape(
        costs.shape
    )
    best = np.zeros(len(table), dtype=bool)
    best[passed] = non_dominated(costs[passed])
    table.insert(len(journal.plan.axes) + 2, "non_dominated", best)
    sweep = Sweep(journal.folder, table, goals, resumed)
    write_csv(table, journal.folder / "sweep.csv")
    write_csv(sweep.best, journal.folder / "non-dominated.csv")
    _write_designs(journal, set(sweep.best["point"]))
    _plot(sweep, list(journal.plan.axes), column_labels(machine))
    return sweep


def _write_designs(journal: Journal, points: set[int]) -> None:
    folder = journal.folder / "designs"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for row in journal.rows():
        if row["point"] in points:
            (folder / f"point-{row['point']:04d}.yaml").write_bytes(row["design"].encode())


def _plot(sweep: Sweep, swept: list[str], labels: Mapping[str, tuple[str, str]]) -> None:
    goals = list(sweep.goals)
    pairs = [(x, y) for y, x in combinations(goals, 2)]
    pairs += [(x, y) for y in goals for x in swept if x not in goals]
    pairs = pairs[:_MOST_PANELS] or [("point", goals[0])]
    with house_style():
        figure, axes = panels(len(pairs), min(len(pairs), 2), height=3.6)
        for panel, (x, y) in zip(axes, pairs, strict=True):
            _scatter(panel, sweep.table, x, y)
            named = (labels.get(each, (each, "")) for each in (x, y))
            xlabel, ylabel = (label + f" ({unit})" * bool(unit) for label, unit in named)
            panel.set(xlabel=xlabel, ylabel=ylabel)
        legend(axes[0])
        save(figure, sweep.folder / "trade-offs.png")


def _scatter(axes: Axes, table: pd.DataFrame, x: str, y: str) -> None:
    across, up = _numbers(table, x), _numbers(table, y)
    if x in table and np.isnan(across).all():  # keywords, such as laws
        codes, names = pd.factorize(table[x].astype(str))
        across = codes.astype(float)
        axes.set_xticks(range(len(names)), list(names))
    passed, best = (table["status"] == "pass").to_numpy(), table["non_dominated"].to_numpy()
    for label, chosen, style in (
        ("fails", ~passed, {"marker": "x", "color": "0.65"}),
        ("passes", passed & ~best, {"marker": "o", "color": "C0"}),
        ("non-dominated", best, {"marker": "D", "color": "C1"}),
    ):
        if chosen.any():
            axes.plot(across[chosen], up[chosen], linestyle="", markersize=4.5, label=label, **style)  # type: ignore[arg-type]
