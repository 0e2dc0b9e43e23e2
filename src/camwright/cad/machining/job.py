"""A job is the machining data of one part, with every default filled in."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from camwright.cad.machining.holding import Clamp
from camwright.cad.part import Piece
from camwright.messages import Message, quantity
from camwright.results import Check
from camwright.units import INCH
from camwright.verdict.checks import cutter_check

__all__ = ["STEP_OVER", "Job", "job_of"]

# Neighbouring passes lie at most this share of the cutter's diameter apart.
STEP_OVER = 0.7
_USUAL_CUTTERS = {
    "mm": (12.0, 10.0, 8.0, 6.0, 5.0, 4.0, 3.0, 2.0, 1.5, 1.0, 0.5),
    "inch": tuple(INCH * size for size in (1 / 2, 3 / 8, 5 / 16, 1 / 4, 3 / 16, 1 / 8, 1 / 16, 1 / 32)),
}
_CUTTING_SPEED = 80_000.0
_MOST_PASSES = 2000
# Per side, in mm: what is usually left for grinding, and the least that is worth leaving.
_USUAL_STOCK, _LEAST_STOCK = {"mm": 0.2, "inch": 0.008 * INCH}, 0.05


@dataclass(frozen=True)
class Job:
    """A job is in mm and minutes. `depth` is the whole cut's, and `stated` names what the spec gave.

    Roughing leaves the `allowance` to finishing, which leaves the `stock` on the cam.
    `tolerance` is the export's, or the step of the controller's last digit if that is coarser.
    """

    cutter_diameter: float
    spindle_speed: float
    feed: float
    plunge_feed: float
    depth_per_pass: float
    finishing_depth: float
    allowance: float
    stock: float
    clamp: Clamp
    overcut: float
    depth: float
    safe_height: float
    direction: str
    compensation: str
    tolerance: float
    stated: frozenset[str]

    @property
    def side(self) -> int:
        """The side is +1 if the cutter is left of the wall that it cuts.

        With a clockwise spindle, that is climb milling.
        """
        return 1 if self.direction == "climb" else -1

    @property
    def compensated(self) -> bool:
        """Return whether the controller, and not the program, allows for the cutter's radius."""
        return self.compensation == "controller"

    def depths(self, step: float) -> tuple[float, ...]:
        """Return even passes to the whole depth, none deeper than the step."""
        count = self._passes(step)
        return tuple(self.depth * (number + 1) / count for number in range(count))

    def _passes(self, step: float) -> int:
        return max(math.ceil(self.depth / step - 1e-9), 1)

    def refusals(self, part: Piece) -> list[Check]:
        """Return the failed checks that stand in the way of a program."""
        checks = [
            cutter_check(self.cutter_diameter, part.room - 2 * self.allowance, self.stock),
            self.clamp.check(part),
        ]
        if (count := self._passes(self.depth_per_pass)) > _MOST_PASSES:
            message = Message(
                quantity(self.depth, "mm"),
                " in passes of ",
                quantity(self.depth_per_pass, "mm"),
                f" takes {count} of them, and a program holds {_MOST_PASSES}. Give export.machining.depth_per_pass "
                "at least ",
                quantity(math.ceil(1000 * self.depth / _MOST_PASSES) / 1000, "mm"),
                ".",
            )
            checks.append(Check.of("passes", count, _MOST_PASSES, False, message=message))
        return [check for check in checks if not check.passed]

    def lacks_stock(self, part: Piece) -> bool:
        """Return whether it leaves nothing to grind on a cam that is ground, though the spec does not ask for that."""
        return part.ground and "stock" not in self.stated and self.stock < _LEAST_STOCK

    def remarks(self, part: Piece, name: str) -> Iterator[str]:
        """Yield where the program of this name departs from the spec, or from the usual."""
        beside = Message("a cutter of ", quantity(self.cutter_diameter, "mm"))
        cure = "Give export.machining a smaller cutter_diameter, or the stock that you want."
        if self.lacks_stock(part):
            yield Message(
                f"There is no {name}: the cam is ground, and ", beside, f" has no room to leave stock. {cure}"
            )
        elif part.ground and "stock" not in self.stated and self.stock < _USUAL_STOCK[part.export.units]:
            yield Message(
                f"{name} leaves only ",
                quantity(self.stock, "mm"),
                " for grinding, since ",
                beside,
                f" has no room for more. {cure}",
            )
        if part.shoulder_radius and part.export.machining.overcut:
            yield f"{name} does not use export.machining.overcut, which would cut into the hub."


def _stock(part: Piece) -> float:
    """The usual stock gives way to a cutter that the spec names."""
    given = part.export.machining
    if given.stock is not None or not part.ground:
        return given.stock or 0.0
    spare = (part.room - (given.cutter_diameter or 0.0)) / 2 - (given.allowance or 0.0)
    usual = _USUAL_STOCK[part.export.units]
    return usual if spare >= usual - 1e-9 else math.floor(max(spare, 0.0) * 100 + 1e-6) / 100


def job_of(part: Piece, diameter: float | None = None, early: bool = False) -> Job | None:
    """Return a part's job, or None if no cutter is named and no usual one fits. `diameter` would leave no stock.

    An `early` job is that of the releases before 0.3.0, which knew neither stock nor hub.
    """
    given, sizes = part.export.machining, _USUAL_CUTTERS[part.export.units]
    stock = 0.0 if early else _stock(part)
    room = part.room - 2 * stock
    usual = next((size for size in sizes if size + 2 * (given.allowance or 0.0) <= 0.8 * room), None)
    if diameter or (usual is None and given.stock and part.room > sizes[-1]):
        # A stated stock that leaves no room is refused, with the smallest cutter.
        usual = max(round((diameter or 0.0) - 2 * stock, 9), min(sizes[-1], diameter or math.inf))
    if (diameter := given.cutter_diameter or usual) is None:
        return None
    spindle = given.spindle_speed or min(round(_CUTTING_SPEED / (math.pi * diameter), -1), 12_000.0)
    feed = given.feed or max(round(spindle * 4 * 0.004 * diameter), 1)
    allowance = math.floor(min(0.2, max(room - diameter, 0) / 4) * 100) / 100
    blind = part.grooved or bool(part.shoulder_radius and not early)
    overcut = 0.0 if blind else 0.5 if given.overcut is None else given.overcut
    stated = set(given.model_dump(exclude_none=True)) | ({"overcut"} if blind else set())
    safe_height = given.safe_height or 5.0
    return Job(
        cutter_diameter=diameter,
        spindle_speed=spindle,
        feed=feed,
        plunge_feed=given.plunge_feed or max(round(feed / 3, 1), 0.1),
        depth_per_pass=given.depth_per_pass or diameter / 2,
        finishing_depth=given.depth_per_pass or 1.5 * diameter,
        allowance=allowance if given.allowance is None else given.allowance,
        stock=stock,
        clamp=Clamp.of(part, safe_height),
        overcut=overcut,
        depth=part.spec.cam.width + overcut,
        safe_height=safe_height,
        direction=given.direction or "climb",
        compensation=given.compensation or "offset",
        tolerance=max(part.export.tolerance, part.export.increment),
        stated=frozenset(stated | ({"finishing_depth"} if given.depth_per_pass else set())),
    )
