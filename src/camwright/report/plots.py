"""The plots of a report, in the spec's units."""

from collections.abc import Mapping

import numpy as np

from camwright.analysis.columns import cycle_columns, table_angles
from camwright.analysis.cycle import Cycle
from camwright.analysis.method import ASKED
from camwright.kinetostatics.condition import LoadCase
from camwright.kinetostatics.forces import Forces
from camwright.measures import MEASURES
from camwright.messages import Units
from camwright.motion.corridor import corridors_at
from camwright.report.bands import duty_bands
from camwright.report.notation import suitable_unit
from camwright.report.svg import BEFORE, Chart, coloured_outline
from camwright.units import DEGREE, RPM, Floats, Points

__all__ = ["CamPlots", "inspected_charts"]

_DEGREES = np.append(table_angles(0.25), 360 - 1e-7)
# A spike of the design as it was written may widen an axis by this share, and no more.
_EARLIER_REACH = 0.4
_RATES = {"velocity": "", "acceleration": "²", "jerk": "³"}


def _columns(cycle: Cycle) -> dict[str, Floats]:
    """The cycle's table, and the motion's derivatives by the cam angle in degrees."""
    sample, size = cycle.motion(_DEGREES * DEGREE), cycle.spec.travel.position
    rates = {
        f"{name}_per_degree": getattr(sample, name) * DEGREE**n / size for n, name in enumerate(_RATES, 1)
    }
    return cycle_columns(cycle, _DEGREES) | rates


class CamPlots:
    """The plots of one cam, beside those of the design that it started from if that differs."""

    def __init__(self, cycle: Cycle, units: Units, initial: Cycle | None = None) -> None:
        self.cycle, self.units, self.unit = cycle, units, cycle.spec.travel.position_unit
        self.limits = cycle.spec.limits
        self.columns = _columns(cycle)
        self.before = _columns(initial) if initial else {}
        self.bands = duty_bands(cycle, _DEGREES, self.columns)
        simulated = cycle.by_method(cycle.simulated or ASKED) if cycle.train else None
        self.stepped = simulated.forces_at(_DEGREES * DEGREE) if simulated else None
        dwells = (move for move in cycle.motion.moves if move.law is None)
        self.dwells = [(move.start / DEGREE, (move.start + move.span) / DEGREE) for move in dwells]

    def _chart(self, column: str, title: str, unit: str, *limits: float | None) -> Chart:
        band = self.bands.get(column)
        peak = float(np.nanmax(np.abs(self.columns[column]), initial=0.0)) if column else 0.0
        name, size = suitable_unit(self.units, unit, [peak])
        chart = Chart(
            title,
            name,
            _DEGREES,
            main=self.columns[column] / size if column else None,
            band=band and (band[0] / size, band[1] / size),
            limits=[limit / size for limit in limits if limit],
            shaded=self.dwells,
            earlier_reach=_EARLIER_REACH,
        )
        if column in self.before:
            chart.add("as written", self.before[column] / size, BEFORE)
        return chart

    def _position(self) -> Chart:
        chart = self._chart("position", "Position", self.unit)
        if "output_position" in self.columns:
            chart.add("beyond the lash", self.columns["output_position"] / self.units.size(self.unit))
        if self.stepped:
            mechanism = self.cycle.mechanism
            actual = (
                mechanism.output(self.stepped.sample.position)
                + mechanism.follower.orientation * self.stepped.error
            )
            chart.add("simulated", actual / mechanism.travel.position / self.units.size(self.unit))
        return chart

    def _rate(self, name: str, per: str) -> Chart:
        limit = getattr(self.limits, name)
        return self._chart(name, name.capitalize(), self.unit + per, limit, limit and -limit)

    def _pressure_angle(self) -> Chart:
        rising, falling = (
            self.limits.pressure_angle,
            self.limits.pressure_angle_return or self.limits.pressure_angle,
        )
        return self._chart("pressure_angle_deg", "Pressure angle", "deg", rising, falling and -falling)

    def _normal_force(self) -> Chart:
        chart = self._chart(
            "normal_force_n", "Normal force", "N", self.limits.normal_force, self.limits.min_normal_force
        )
        chart.from_zero = True
        if stepped := self.stepped:
            size = self.units.size("N")
            chart.title += ", simulated" if self.cycle.simulated else ", linear solution"
            chart.add(
                "intended, if rigid",
                Forces(stepped.efforts, stepped.spring, stepped.condition, pace=stepped.pace).normal / size,
            )
            if not self.cycle.simulated:
                chart.add("simulated", stepped.normal / size)
        return chart

    def _stress(self) -> Chart:
        """The chart of the contact stress, or of the load for a knife edge."""
        if "contact_stress_mpa" not in self.columns:
            return self._chart("load", "Load", self.cycle.spec.travel.effort_unit)
        return self._chart("contact_stress_mpa", "Contact stress", "MPa", self.limits.contact_stress)

    def _torque(self) -> Chart:
        return self._chart("torque_nm", "Drive torque of this cam", "N·m")

    def motion(self) -> list[Chart]:
        return [self._position(), *self._corridor()]

    def per_second(self) -> list[Chart]:
        return [self._rate(name, f"/s{power}") for name, power in _RATES.items()]

    def per_degree(self) -> list[Chart]:
        return [
            self._chart(f"{name}_per_degree", name.capitalize(), f"{self.unit}/deg{power}")
            for name, power in _RATES.items()
        ]

    def _corridor(self) -> list[Chart]:
        """The old and the new motion with their corridor, and then enlarged about the old."""
        spec, size = self.cycle.spec, self.units.size(self.unit)
        if not any(segment.corridor for segment in spec.motion):
            return []
        rows = corridors_at(spec, self.cycle.motion, _DEGREES * DEGREE)
        old, half = (each / spec.travel.position / size for each in rows)
        new = self.columns["position"] / size
        old, half = np.where(np.isfinite(half), old, new), np.nan_to_num(half, posinf=0.0)
        charts = []
        for title, zero in (("Old and new motion", 0.0), ("New motion less the old", old)):
            band = old - zero - half, old - zero + half
            chart = Chart(
                title, self.units.name(self.unit), _DEGREES, main=new - zero, band=band, shaded=self.dwells
            )
            chart.band_label = "corridor"
            chart.add("old", old - zero, BEFORE)
            charts.append(chart)
        return charts

    def contact(self) -> list[Chart]:
        curvature = self._chart("curvature_per_mm", "Curvature, convex up", "1/mm")
        for flank in ("outer", "conjugate"):
            if (column := f"{flank}_curvature_per_mm") in self.columns:
                curvature.add(f"{flank} flank", self.columns[column] / self.units.size("1/mm"))
        charts = [self._pressure_angle(), curvature, self._normal_force(), self._stress()]
        if "film_um" in self.columns:
            charts.append(self._chart("film_um", "Oil film", "µm"))
        if "spring_force_n" in self.columns:
            charts.append(self._chart("spring_force_n", "Spring force", "N"))
        return charts

    def drive(self) -> list[Chart]:
        reactions = self._chart("", "Joint reactions", "N")
        for name in self.cycle.mechanism.joint_names:
            if "." not in name or name.partition(".")[0] not in self.cycle.mechanism.joint_names:
                reactions.add(
                    name.replace("_", " "), self.columns[f"reaction_{name}_n"] / self.units.size("N")
                )
        if "position_error" not in self.columns:
            return [reactions, self._torque()]
        error = self._chart("position_error", "Position error", self.unit)
        return [reactions, self._torque(), error, *[self._over_speeds()][: bool(self.dwells)]]

    def _over_speeds(self) -> Chart:
        cycle, measure = self.cycle, MEASURES["residual_vibration"]
        low, high = cycle.duty.low.speed, cycle.duty.high.speed
        speeds = np.linspace(low, high, 121) if low < high else cycle.speed * np.linspace(0.8, 1.2, 121)
        forces = cycle.screened(LoadCase.batch(LoadCase(speed) for speed in speeds.tolist()))
        angles, size = forces.sample.angle, self.units.size(self.unit)
        worst = measure.over(forces, angles, np.ones(len(angles))).max(axis=-1)
        return Chart(
            "Residual vibration in the dwells",
            self.units.name(self.unit),
            speeds / RPM,
            "Cam speed (rpm)",
            np.array([measure.show(value) for value in worst.tolist()]) / size,
            limits=[limit / size] if (limit := self.limits.residual_vibration) else [],
            from_zero=True,
        )

    def overview(self) -> list[Chart]:
        return [
            self._position(),
            self._pressure_angle(),
            self._normal_force(),
            self._stress(),
            *self._corridor(),
        ]

    def _profile(self, columns: Mapping[str, Floats], prefix: str = "") -> Points:
        points = columns[f"{prefix}profile_x_mm"] + 1j * columns[f"{prefix}profile_y_mm"]
        return np.asarray(points[::4] / self.units.size("mm"))

    def along_profile(self) -> str:
        """Draws a disc cam's outline in the colours of its contact stress."""
        force = self.columns["normal_force_n"]
        name, unit = (
            ("Contact stress", "MPa") if "contact_stress_mpa" in self.columns else ("Normal force", "N")
        )
        values = self.columns.get("contact_stress_mpa", np.abs(force)) / self.units.size(unit)
        outlines = [
            (self._profile(self.columns, prefix), np.where(side * force > 0, values, 0.0)[2::4])
            for flank in self.cycle.mechanism.follower.contacts
            for prefix, side in [("", 1) if flank == "main" else (f"{flank}_", -1)]
        ]
        title = f"{name} along the profile ({self.units.name(unit)})"
        return coloured_outline(
            title, self.units.name("mm"), outlines, self._profile(self.before) if self.before else None
        )


def inspected_charts(columns: Mapping[str, Floats], position_unit: str, units: Units) -> list[Chart]:
    shown = {
        "position": ("Position", position_unit),
        "deviation": ("Deviation from the spec", position_unit),
        "normal_force_n": ("Normal force", "N"),
        "contact_stress_mpa": ("Contact stress", "MPa"),
    }
    return [
        Chart(title, units.name(unit), columns["cam_angle_deg"], main=columns[name] / units.size(unit))
        for name, (title, unit) in shown.items()
        if name in columns
    ]
