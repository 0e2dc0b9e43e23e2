"""The form of spec in which every cam has a name under `cams`, and the choice between the two forms."""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    ModelWrapValidatorHandler,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from camwright.errors import Problem, SpecError, hint, keys_under
from camwright.inputs.text import remark
from camwright.spec.balancer import Balancer
from camwright.spec.drawing import Drawing
from camwright.spec.drive import Drive
from camwright.spec.duty import Duty
from camwright.spec.export import Export
from camwright.spec.fields import is_inch, keyword, lookup, reading
from camwright.spec.follower import Drawn, FollowerBase
from camwright.spec.gravity import GravityKey
from camwright.spec.interlocks import among
from camwright.spec.kinds import kind_of
from camwright.spec.linkage import LinkageLayout
from camwright.spec.machine import Machine, MountedCam
from camwright.spec.machine_rules import machine_mistakes
from camwright.spec.model import Heading, ShaftCam, Spec, with_export_units
from camwright.spec.problems import parse_section
from camwright.spec.shaft import Phase, ShaftSettings

__all__ = ["STATED_ONCE", "AnySpec", "MachineSpec", "form_of"]

# A cam under `cams` takes these from the machine.
STATED_ONCE = ("format", "name", "speed", "shaft", "drive", "balancer", "export")
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,23}")
# Results have files, columns or checks of these names, and Windows has such devices.
_TAKEN = re.compile(
    r"shaft(_timing)?|assembly|balancer(_.*)?|read_back|before|after|measured|con|prn|aux|nul|(com|lpt)\d"
)
_FILE_ENDINGS = "arcs|conjugate|drawing|floor|outer|rim|roughing|setup"


def _named_cams(given: Any, info: ValidationInfo) -> Any:
    if not isinstance(given, Mapping):
        raise ValueError("give each cam under its name, as in cams: {feed: {cam: ..., motion: ...}}")
    if not 0 < len(given) <= 25:
        raise ValueError(f"a shaft has 1 to 25 cams, not {len(given)}")
    if "linkage" not in info.data:  # it has mistakes, which every cam would repeat
        return {}
    names = [str(name).strip() for name in given]
    cams, problems = {}, list(_name_mistakes(names))
    for name, entry in zip(names, given.values(), strict=True):
        try:
            with keys_under(name):
                cams[name] = _named_cam(name, entry, info.data.get("speed", 1.0), info.data["linkage"])
        except SpecError as error:
            problems += error.problems
    if problems:
        raise SpecError(problems)
    return cams


def _name_mistakes(names: list[str]) -> Iterator[Problem]:
    """A name becomes a part of files' names and of machine programs, which know no letter case."""
    plain = [keyword(name) for name in names]
    for index, (name, word) in enumerate(zip(names, plain, strict=True)):
        clashing = (
            other
            for other, stem in zip(names, plain, strict=True)
            if re.fullmatch(rf"{re.escape(stem)}_({_FILE_ENDINGS})(_.*)?", word)
        )
        if not _NAME.fullmatch(name):
            cause = "a cam's name becomes the name of its files. Use up to 24 of A to Z, digits, - and _, from a letter"
        elif _TAKEN.fullmatch(word):
            cause = "the record's files or checks use this name already. Choose another"
        elif word in plain[:index]:
            cause = (
                f"its files could not be told from those of {names[plain.index(word)]}. Choose another name"
            )
        elif other := next(clashing, None):
            cause = f"a file of {other} has this name. Choose another"
        else:
            continue
        yield Problem(cause, name)


def _misspelt_mounting(entry: Mapping[str, Any]) -> Iterator[Problem]:
    """A cam's own spec knows nothing of `phase`, `phase_range` and `spec`, so it could not suggest them."""
    known = [key for key in (*ShaftCam.model_fields, *Spec.model_fields) if key not in STATED_ONCE]
    for key in (key for key in map(keyword, entry) if key not in known):
        if (advice := hint(str(key), known)).endswith(tuple(f" {name}?" for name in ShaftCam.model_fields)):
            yield Problem(f"unknown key. {advice}", key)


def _named_cam(name: str, entry: Any, speed: float, linkage: LinkageLayout | None) -> ShaftCam:
    """A cam is given by its own keys, or by `spec`: a file, or a whole spec.

    It keeps the machine's `linkage`, which tells its units, as a key that it has not set.
    """
    if isinstance(entry, ShaftCam):
        return entry
    if not isinstance(entry, Mapping | str):
        raise SpecError("give the cam's keys, such as cam, follower and motion, or spec: FILE")
    entry = {"spec": entry} if isinstance(entry, str) else entry
    whole = lookup(entry, "spec")
    keys = whole if isinstance(whole, Mapping) else entry
    drawn = kind_of(FollowerBase, lookup(keys, "follower")) is Drawn
    taken = {"linkage": linkage} if drawn and lookup(keys, "linkage") is None else {}
    if whole is keys:
        entry = {key: {**keys, **taken} if value is keys else value for key, value in entry.items()}
    elif whole is None:
        if stray := [key for key in entry if keyword(key) in STATED_ONCE]:
            cause = "this belongs to the whole machine. State it once, beside cams"
            raise SpecError(
                Problem("a cam's name is its key under cams. Remove this" if key == "name" else cause, key)
                for key in map(keyword, stray)
            )
        if misspelt := list(_misspelt_mounting(entry)):
            raise SpecError(misspelt)
        mounting = {key: value for key, value in entry.items() if keyword(key) in Phase.model_fields}
        own = {key: value for key, value in entry.items() if key not in mounting}
        spec = parse_section(Spec, ShaftCam.with_units({"name": name, "speed": speed, **own, **taken}))
        entry = {**mounting, "spec": spec}
    cam = parse_section(ShaftCam, entry)
    if cam.spec.balancer or cam.spec.export.model_fields_set - {"units"}:
        remark(f"{name}: its own balancer and export are ignored; those beside cams serve all cams.")
    kept = {key: value for key, value in cam.spec if key in cam.spec.model_fields_set - {*STATED_ONCE}}
    kept |= {"name": name, "speed": cam.spec.speed}
    return cam.model_copy(update={"spec": Spec.model_construct(kept.keys() - taken, **kept)})


def _takes_linkage(cam: Spec) -> bool:
    return cam.linkage is not None and "linkage" not in cam.model_fields_set


class MachineSpec(Heading):
    """A shaft with any number of cams, each under its name."""

    gravity: GravityKey = Field(False, description="For each cam that states none")
    duty: Duty | None = None
    linkage: LinkageLayout | None = Field(
        None, description="For each follower of the type linkage that has none"
    )
    cams: Annotated[dict[str, ShaftCam], BeforeValidator(_named_cams)] = Field(
        description="By name: a cam's keys or its spec, with its phase"
    )
    shaft: ShaftSettings | None = None
    drive: Drive | None = None
    balancer: Balancer | None = None
    drawing: Drawing = Field(default_factory=Drawing, description="A cam's own drawing adds to this")
    export: Export = Field(default_factory=Export)

    def written_cams(self) -> list[MountedCam]:
        return [
            MountedCam(
                name,
                self._inheriting(cam.spec),
                cam.phase,
                cam.phase_range,
                f"cams.{name}",
                f"cams.{name}",
                _takes_linkage(cam.spec),
            )
            for name, cam in self.cams.items()
        ]

    def _inheriting(self, cam: Spec) -> Spec:
        values: dict[str, object] = {}
        if _takes_linkage(cam):
            values["linkage"] = self.linkage
        if "gravity" in self.model_fields_set - cam.model_fields_set:
            values["gravity"] = self.gravity
        shared = {key: getattr(self.drawing, key) for key in self.drawing.model_fields_set}
        if self.drawing.number and len(self.cams) > 1:
            shared["number"] = f"{self.drawing.number}-{cam.name}"
        for key, _ in self.drawing.idle_beside(cam):
            del shared[key.removeprefix("drawing.")]
        if shared:
            own = {key: getattr(cam.drawing, key) for key in cam.drawing.model_fields_set}
            notes = {"notes": (*self.drawing.notes, *cam.drawing.notes)}
            values["drawing"] = Drawing().model_copy(update=shared | own | notes)
        return cam.model_copy(update=values)

    def idle_keys(self) -> Iterator[tuple[str, str]]:
        cams = [cam.spec for cam in self.cams.values()]
        idle = [dict(self.drawing.idle_beside(cam)) for cam in cams]
        yield from ((key, why) for key, why in idle[0].items() if all(key in each for each in idle))
        if self.linkage and not any(map(_takes_linkage, cams)):
            yield "linkage", "no cam has a follower of the type linkage that takes it"
        yield from self.export.idle_keys_for(cams, bool(self.balancer))

    @classmethod
    def expand(cls, data: Any) -> Any:
        of_a_cam = Spec.model_fields.keys() - cls.model_fields
        if isinstance(data, Mapping) and (stray := [key for key in data if key in of_a_cam]):
            cause = "in a spec with cams, this belongs under a cam's name"
            raise SpecError(Problem(cause + ", or under shaft" * (key == "limits"), key) for key in stray)
        return data

    @field_validator("shaft", mode="wrap")
    @classmethod
    def _among_cams(cls, value: Any, handler: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
        """Validate the shaft after the cams, which tell in which unit an interlock's positions are."""
        if lookup(value, "cams") is not None:
            raise SpecError("give all cams under cams, by name. Move these there", "cams")
        if "cams" not in info.data:
            return None
        with among(cam.spec for cam in info.data["cams"].values()):
            return handler(value)

    @model_validator(mode="wrap")
    @classmethod
    def _in_context(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        with reading(inch=is_inch(data), speed=cls.speed_in(data)):
            spec = handler(with_export_units(data))
        if problems := list(machine_mistakes(Machine.of(spec))):
            raise SpecError(problems)
        return spec


AnySpec = Spec | MachineSpec


def form_of(data: Any) -> type[Spec] | type[MachineSpec]:
    """The model that reads a spec's data."""
    return Spec if lookup(data, "cams") is None else MachineSpec
