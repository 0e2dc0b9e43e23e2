"""The mistakes that only building the mechanism shows, found before any long work starts."""

from camwright.analysis.cycle import Cycle
from camwright.mechanism.mechanism import GeometryError
from camwright.spec import Source
from camwright.timing.cyclogram import require_positions

__all__ = ["preflight"]


def preflight(source: Source) -> None:
    """Impossible geometry passes where the optimiser may still mend it."""
    with source.locating():
        for cam in source.machine.cams:
            with cam.locating():
                try:
                    _ = Cycle(cam.spec, samples=720).requirements
                except GeometryError:
                    cams = (each.spec for each in (cam, *source.machine.lenders(cam)))
                    if not any(each.optimize and each.optimize.vary for each in cams):
                        raise
        require_positions(source.machine)
