"""The machine that a spec describes, whichever form the spec has: one shaft with its speed, its duty and its cams."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from camwright.errors import SpecError
from camwright.spec.duty import FACTORS, USUAL, USUAL_OVERSPEED, Duty
from camwright.spec.partners import Driven, Sharing, sharings, with_mates
from camwright.spec.paths import replace_values
from camwright.spec.shaft import ShaftSettings

if TYPE_CHECKING:
    from camwright.spec.forms import AnySpec
    from camwright.spec.model import Spec

__all__ = ["DriveLimit", "Machine", "MountedCam", "under_duty"]

T = TypeVar("T")

# These keys of a cam's `limits` are about the drive, which feels the sum of all torques on the shaft.
_DRIVE_KEYS = ("torque", "rms_torque", "power")


@dataclass(frozen=True)
class MountedCam:
    """A cam on a shaft. Its `stem` names its files, and it is at its own angle 0 when the shaft is at `phase` degrees.

    `key` is the path of its spec in the machine's, and `mount` is that of the section with its phase. Both are empty
    for the cam that stands at the top level of a spec. A cam that `shares_linkage` takes the one beside `cams`.
    """

    stem: str
    spec: Spec
    phase: float = 0.0
    phase_range: tuple[float, float] | None = None
    key: str = ""
    mount: str = ""
    shares_linkage: bool = False

    @property
    def prefix(self) -> str:
        """The names of the cam's checks begin with this."""
        return f"{self.stem}." if self.key else ""

    def path(self, own: str) -> str:
        """Turns a path in the cam's spec into the path in the machine's spec."""
        if self.shares_linkage and own.partition(".")[0] == "linkage":
            return own
        return f"{self.key}.{own}" if self.key and own else self.key or own

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Put this cam's path before the key of each error in the block, unless the error names a file of its own."""
        try:
            yield
        except SpecError as error:
            placed = (p if p.file and p.key else replace(p, key=self.path(p.key)) for p in error.problems)
            raise SpecError(placed) from None


class DriveLimit(NamedTuple):
    """A limit on the shaft's torque or power, with its check's name and its path in the spec.

    It is `delegated` where a cam is alone on its shaft and keeps the limit among its own.
    """

    check: str
    measure: str
    value: float
    path: str
    delegated: bool = False


@dataclass(frozen=True)
class Machine:
    """Each of `cams` has a spec that stands alone, under the shaft's duty. `spec` is the whole as it is written.

    `loaders` are the specs of the balancing cams by their stems, once those are designed.
    """

    spec: AnySpec
    cams: tuple[MountedCam, ...]
    duty: Duty
    loaders: Mapping[str, Spec] = field(default_factory=dict)

    @classmethod
    def of(cls, spec: AnySpec, loaders: Mapping[str, Spec] | None = None) -> Machine:
        written = spec.written_cams()
        written = [
            cam if each == Sharing() else replace(cam, spec=cam.spec.with_sharing(each))
            for cam, each in zip(written, sharings(written), strict=True)
        ]
        duty = _shaft_duty(spec, written)
        shared = len(written) > 1 or (spec.shaft and spec.shaft.torque)
        mounted = [replace(cam, spec=_mounted(cam.spec, spec, duty, bool(shared))) for cam in written]
        machine = cls(spec, tuple(with_mates(mounted)), duty, dict(loaders or {}))
        if spec.drive is None:
            return machine
        cams = (replace(cam, spec=_driven(cam.spec, machine, cam.phase)) for cam in machine.cams)
        driven = {stem: _driven(own, machine, 0.0) for stem, own in machine.loaders.items()}
        return cls(spec, tuple(cams), duty, driven)

    @property
    def steady(self) -> Machine:
        """The same machine at a constant speed."""
        return driven.machine if (driven := self.cams[0].spec.sharing.driven) and self.spec.drive else self

    @property
    def fluctuation_limit(self) -> float | None:
        """A drive keeps within `shaft.fluctuation` where that is stated, or where all of the drive is to be chosen."""
        drive = self.spec.drive
        chosen = drive and drive.motor.power is None and drive.flywheel is None
        return self.shaft.fluctuation if chosen or "fluctuation" in self.shaft.model_fields_set else None

    @property
    def speed(self) -> float:
        """The shaft's speed in rpm."""
        return self.spec.speed

    @property
    def shaft(self) -> ShaftSettings:
        return self.spec.shaft or ShaftSettings()

    @property
    def specs(self) -> list[Spec]:
        return [cam.spec for cam in self.cams]

    @property
    def names(self) -> list[str]:
        """Interlocks and tools call the members by these."""
        return [cam.spec.name for cam in self.cams]

    @property
    def top_level_cam(self) -> MountedCam | None:
        """A spec without `cams` has one cam at its top level, and so do its results."""
        return next((cam for cam in self.cams if not cam.key), None)

    @property
    def reports_shaft(self) -> bool:
        """A lone cam's own figures say all about its shaft, unless the spec asks for more."""
        return bool(self.spec.shaft or self.spec.drive or self.spec.balancer or not self.top_level_cam)

    def lenders(self, cam: MountedCam) -> list[MountedCam]:
        """Lists the other cams whose design changes this one's: its partners, and any that redraw its linkage."""
        names = {partner.spec.name for partner in cam.spec.partners}
        others = (
            each for each in self.cams if each.stem != cam.stem and each.shares_linkage and cam.shares_linkage
        )
        return [each for each in others if each.spec.name in names or each.spec.redrawn]

    @property
    def twists(self) -> bool:
        """Whether several cams twist the shaft, so that each feels the others."""
        return any(cam.spec.sharing.mates for cam in self.cams)

    @property
    def linked(self) -> list[MountedCam]:
        """These cams can only be searched together, for the linkage, the twisting shaft or the drive they share."""
        if self.twists or self.spec.drive:
            return list(self.cams)
        stems = {each.stem for cam in self.cams for lender in self.lenders(cam) for each in (cam, lender)}
        return [cam for cam in self.cams if cam.stem in stems]

    def map_cams(self, work: Callable[[Spec], T]) -> dict[str, T]:
        """Applies a function to each cam, by the stem of its files. An error gets its key in the machine's spec."""
        found = {}
        for cam in self.cams:
            with cam.locating():
                found[cam.stem] = work(cam.spec)
        return found

    @property
    def drive_limits(self) -> list[DriveLimit]:
        found = [
            DriveLimit(f"shaft.{key}", key, value, f"shaft.limits.{key}")
            for key, value in self.shaft.limits
            if value is not None
        ]
        for written, cam in zip(self.spec.written_cams(), self.cams, strict=True):
            for key in _DRIVE_KEYS:
                if (value := getattr(written.spec.limits, key)) is not None:
                    delegated = getattr(cam.spec.limits, key) is not None
                    found.append(
                        DriveLimit(cam.prefix + key, key, value, cam.path(f"limits.{key}"), delegated)
                    )
        return found

    @property
    def remarks(self) -> list[str]:
        """Says where a cam's own sections and the machine's do not both apply."""
        spec, found = self.spec, []
        for cam in (cam for cam in spec.written_cams() if cam.key):
            own = cam.spec
            export = own.export.model_fields_set - {"units"} and own.export != spec.export
            for key in ["balancer"] * bool(own.balancer) + ["export"] * bool(export):
                found.append(f"{cam.stem}: its own {key} is ignored; the shaft's {key} serves all cams.")
            if not self.top_level_cam and (keys := " or ".join(_lacking_factors(own, spec.duty))):
                found.append(
                    f"{cam.stem}: its own duty replaces the machine's, so it has no range of {keys}."
                )
        return found

    def with_specs(self, specs: Iterable[Spec]) -> Machine:
        """Returns the machine with other designs of its cams. Only the sections that differ are written back."""
        spec = self.spec
        for written, cam, new in zip(self.spec.written_cams(), self.cams, specs, strict=True):
            changed = {key: value for key, value in new if value != getattr(cam.spec, key)}
            if "limits" in changed:
                stated = {key: value for key in _DRIVE_KEYS if (value := getattr(written.spec.limits, key))}
                changed["limits"] = new.limits.model_copy(update=stated)
            spec = replace_values(spec, {cam.path(key): value for key, value in changed.items()})
        return Machine.of(spec, self.steady.loaders)

    def with_phases(self, phases: Iterable[float]) -> Machine:
        """`phases` are in degrees, one for each cam. A cam without a `phase_range` keeps its own."""
        pairs = zip(self.cams, phases, strict=True)
        return self.changed({f"{cam.mount}.phase": float(phase) for cam, phase in pairs if cam.phase_range})

    def at_speed(self, speed: float) -> Machine:
        """Every range of speeds keeps its proportion, and a measured inertial torque grows with the square."""
        if speed == self.speed:
            return self
        values = dict(_speed_values(self.spec, speed))
        for cam in self.spec.written_cams():
            values |= {cam.path(key): value for key, value in _speed_values(cam.spec, speed)}
        if (torque := self.shaft.torque) and self.shaft.torque_grows_with_speed:
            values["shaft.torque"] = tuple((at, (speed / self.speed) ** 2 * size) for at, size in torque)
        return self.changed(values)

    def changed(self, values: dict[str, Any]) -> Machine:
        """Returns the machine with other values at some paths of its spec."""
        return Machine.of(replace_values(self.spec, values), self.steady.loaders)


def _driven(cam: Spec, machine: Machine, phase: float) -> Spec:
    return cam.with_sharing(cam.sharing._replace(driven=Driven(machine, phase)))


def _speed_values(spec: AnySpec, speed: float) -> Iterator[tuple[str, object]]:
    yield "speed", speed
    for key in ("duty", "dynamics"):
        if speeds := getattr(getattr(spec, key, None), "speeds", None):
            yield f"{key}.speeds", tuple(round(each / spec.speed * speed, 12) for each in speeds)


def _speeds(spec: Spec) -> tuple[float, float] | None:
    """The range of speeds that a cam's own spec asks for."""
    stated = (spec.duty and spec.duty.speeds) or (spec.dynamics and spec.dynamics.speeds)
    return stated or ((0.0, USUAL_OVERSPEED * spec.speed) if spec.duty and spec.duty.usual else None)


def _hull(ranges: Iterable[Sequence[float] | None]) -> tuple[float, float] | None:
    ends = [end for each in ranges for end in each or ()]
    return (min(ends), max(ends)) if ends else None


def _shaft_duty(spec: AnySpec, cams: Sequence[MountedCam]) -> Duty:
    """The shaft runs at every speed that any cam asks for. Its factors are for the cams that state no duty."""
    stated = [cam.spec.duty for cam in cams if cam.spec.duty]
    speeds = [_speeds(cam.spec) for cam in cams]
    if spec.duty and all(cam.key for cam in cams):  # it stands beside `cams`, and is no cam's own
        speeds, stated = [*speeds, spec.duty.speeds], [spec.duty]
    # A lone cam's dynamics.speeds replace the usual ones. Those of one cam among several cannot do that for the others.
    if any(duty.usual and not duty.speeds for duty in stated) and (len(cams) > 1 or not any(speeds)):
        speeds.append((0.0, USUAL_OVERSPEED * spec.speed))
    usual_keys = {"usual": True} if any(duty.usual for duty in stated) else {}
    factors = {
        key: _hull(getattr(duty, key) or (USUAL[key] if duty.usual else None) for duty in stated)
        for key in FACTORS
        if any(getattr(duty, key) for duty in stated)
    }
    return Duty.model_construct().model_copy(update={**usual_keys, "speeds": _hull(speeds), **factors})


def _lacking_factors(cam: Spec, duty: Duty | None) -> list[str]:
    """Lists the factors that act on a cam, and that have a range in this duty but none in the cam's own."""
    if not (duty and cam.duty) or cam.duty.usual:
        return []
    acting = (key for key in FACTORS if cam.feels(key))
    return [key for key in acting if (duty.usual or getattr(duty, key)) and not getattr(cam.duty, key)]


def under_duty(spec: Spec, duty: Duty) -> Spec:
    """Returns a cam's spec as it runs on a shaft: at all speeds of that duty, and with its factors if it has none."""
    own = spec.duty or duty.model_copy(update={"speeds": None})
    idle = (key for key in ("spring", "stiffness") if getattr(own, key) and not spec.feels(key))
    own = own.model_copy(update=dict.fromkeys(idle))
    values: dict[str, object] = {"duty": own if any(dict(own).values()) else None}
    if duty.speeds and _speeds(replace_values(spec, values)) != duty.speeds:
        values["duty"] = own.model_copy(update={"speeds": duty.speeds})
        if spec.dynamics and spec.dynamics.speeds:
            values["dynamics.speeds"] = None
    return spec if values["duty"] == spec.duty and len(values) == 1 else replace_values(spec, values)


def _in_steps(cam: Spec, step: float) -> dict[str, object]:
    """Gives the shaft's step to the angles that a cam's own searches choose, where they have none of their own."""
    values: dict[str, object] = {}
    if cam.minimize_phase and not cam.minimize_phase.step:
        values["minimize_phase.step"] = step
    if cam.optimize and (angles := cam.optimize.open_angles):
        stepped = {path: each.model_copy(update={"step": step}) for path, each in angles.items()}
        values["optimize"] = cam.optimize.model_copy(update={"vary": cam.optimize.vary | stepped})
    return values


def _mounted(cam: Spec, whole: AnySpec, duty: Duty, shares_shaft: bool) -> Spec:
    values: dict[str, object] = {key: None for key in ("shaft", "drive", "balancer") if getattr(cam, key)}
    if cam.export != whole.export:
        values["export"] = whole.export
    if shares_shaft:
        values |= {f"limits.{key}": None for key in _DRIVE_KEYS if getattr(cam.limits, key)}
    if step := whole.shaft and whole.shaft.step:
        values |= _in_steps(cam, step)
    return under_duty(replace_values(cam, values), duty)
