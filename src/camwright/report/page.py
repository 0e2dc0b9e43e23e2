"""The report: one HTML file that works offline and prints. A notebook shows a short form of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from camwright.analysis.cycle import Cycle
from camwright.pipeline import Design
from camwright.report.digest import Digest
from camwright.report.notation import number
from camwright.report.plots import CamPlots, inspected_charts
from camwright.report.scene import scene_of
from camwright.report.shaft_plots import shaft_charts
from camwright.spec import AnySpec, Spec
from camwright.timing.cyclogram import Cyclogram
from camwright.units import Floats

__all__ = ["cam_scene", "notebook_html", "report_html", "templates"]


@cache
def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("camwright.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = number
    return environment


@dataclass(frozen=True)
class _Cam:
    """One of the cams on the shaft."""

    stem: str
    spec: Spec
    phase: float
    plots: CamPlots

    @property
    def shapes(self) -> list[str]:
        """The cam's surface, as SVG."""
        plots = self.plots
        if not self.spec.cam.kind.axial:
            return [plots.along_profile()]
        from camwright.report.barrel import development_figure, drum_figure
        from camwright.report.charts import as_svg, house_style

        with house_style():
            drum = drum_figure(plots.cycle, plots.units, self.phase)
            return [as_svg(development_figure(plots.cycle, plots.units)), as_svg(drum)]


def cam_scene(design: Design, stem: str) -> dict[str, Any]:
    """Return the scene of one cam's mechanism, with any other cams that drive the same linkage."""
    cycle, units = design.cams[stem].cycle, design.source.units
    if not cycle.spec.cam.kind.axial:
        partners = [design.cams[each.spec.name].cycle for each in cycle.spec.partners]
        return scene_of(cycle, units=units, phase=design.phases[stem], partners=partners)
    from camwright.report.barrel import DrumScene

    return scene_of(cycle, DrumScene, units)


def _timing(design: Design) -> list[str]:
    """Return a machine's timing diagram and the paths of its tools, as SVG. A lone cam has none."""
    if len(design.working) == 1:
        return []
    from camwright.report.charts import as_svg, house_style  # Matplotlib loads only where it is needed
    from camwright.report.timing import timing_figures

    cyclogram = design.cyclogram or Cyclogram.of(design.machine, design.shaft.cycles.values())
    with house_style():
        return [as_svg(figure) for figure in timing_figures(cyclogram, design.source.units).values()]


def report_html(design: Design, summary: Mapping[str, Any], stamp: Mapping[str, str] | None) -> str:
    """Write the report as one page. Without the `stamp` of a record, it is a preview."""
    digest = Digest(summary, design.source.spec)
    units, initial = digest.units, design.initial if digest.changes.searched else {}
    cams = [
        _Cam(stem, cam.spec, design.phases[stem], CamPlots(cam.cycle, units, initial.get(stem)))
        for stem, cam in design.cams.items()
    ]
    scenes, timing = {stem: cam_scene(design, stem) for stem in design.cams}, _timing(design)
    frames = {f"{stem}/{body}": own for stem, each in scenes.items() for body, own in each["frames"].items()}
    return (
        templates()
        .get_template("report.html")
        .render(
            digest=digest,
            summary=digest.summary,
            stamp=stamp,
            cams=cams,
            scenes=scenes,
            frames=frames,
            timing=timing,
            shaft=shaft_charts(design, units)[1:] if digest.summary.shaft else [],
        )
    )


def notebook_html(
    summary: Mapping[str, Any], spec: AnySpec, shown: Mapping[str, Cycle | Mapping[str, Floats]]
) -> str:
    """It has no script, and no style that reaches beyond it. `shown` has each cam, or the table of an inspected one."""
    digest = Digest(summary, spec)
    charts = {
        stem: CamPlots(cam, digest.units).overview()
        if isinstance(cam := shown[stem], Cycle)
        else inspected_charts(cam, digest.summary.cams[stem].final.position_unit, digest.units)
        for stem in digest.shown_first
    }
    return templates().get_template("notebook.html").render(digest=digest, charts=charts)
