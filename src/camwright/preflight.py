"""The mistakes that only building the mechanism shows, found before any long work starts."""

from camwright.analysis.cycle import Cycle
from camwright.errors import keys_under
from camwright.mechanism.mechanism import GeometryError
from camwright.spec import Source
from camwright.timing.cyclogram import require_positions

__all__ = ["preflight"]


def preflight(source: Source) -> None:
    """Impossible geometry passes where the optimiser may still mend it."""
    with source.locating():
        for cam in source.machine.cams:
            with keys_under(cam.key):
                try:
                    _ = Cycle(cam.spec, samples=720).requirements
                except GeometryError:
                    if not (cam.spec.optimize and cam.spec.optimize.vary):
                        raise
        require_positions(source.machine)
