"""The mistakes that only building the mechanism shows, found before any long work starts."""

from camwright.analysis.cycle import Cycle
from camwright.analysis.requirements import requirements
from camwright.errors import keys_under
from camwright.mechanism.mechanism import GeometryError
from camwright.spec import Source
from camwright.timing.cyclogram import require_positions
from camwright.verdict.cam import shaft_specs

__all__ = ["preflight"]


def preflight(source: Source) -> None:
    """Impossible geometry passes where the optimiser may still mend it."""
    with source.locating():
        for index, spec in enumerate(shaft_specs(source.spec).values()):
            with keys_under(f"shaft.cams.{index}.spec" if index else ""):
                try:
                    requirements(spec, Cycle(spec, samples=720).mechanism.joints)
                except GeometryError:
                    if not (spec.optimize and spec.optimize.vary):
                        raise
        require_positions(source.spec)
