"""The reference of spec keys, from the models themselves."""

from typing import Literal, get_args, get_origin

from camwright.spec import MachineSpec, Spec
from camwright.spec.fields import Unit
from camwright.spec.material import MATERIALS
from camwright.spec.model import ShaftCam
from camwright.spec.motion import LAW_NAMES
from camwright.spec.paths import marks_of
from camwright.spec.problems import models_in
from camwright.spec.shaft import ShaftSettings

INTRODUCTION = """# Spec keys

`python docs/build.py` writes this page. [The spec](spec.md) says how the keys work together.
Of two units, the first is for a member that slides and the second for one that turns.
"""
NAMED = """## The top level of a spec with `cams`

Under its name, each cam has the keys of the top level above that belong to one cam, and `phase` and `phase_range`.
[A machine](machine.md) explains this form. Its `shaft` has no `cams`.
"""


def _sections(model, path, found):
    """Each section once, under the first path that leads to it."""
    found[model] = path
    for name, field in model.model_fields.items():
        inner = models_in(field.annotation)
        for section in (section for section in inner if section not in found):
            kind = f" ({_choices(section.model_fields['type'])[0]})" if len(inner) > 1 else ""
            _sections(section, f"{path.partition(' ')[0]}.{field.alias or name}{kind}".lstrip("."), found)
    return found


def _choices(field):
    return [word for mark in marks_of(field) if get_origin(mark) is Literal for word in get_args(mark)]


def _row(name, field, sections):
    unit = next((mark for mark in marks_of(field) if isinstance(mark, Unit)), Unit(""))
    units = " or ".join(filter(None, (unit.sliding, unit.turning))).replace("**2", "²").replace("**3", "³")
    takes = [units.replace("**1", "").replace("*", "·")] * bool(units)
    takes += [f"`{str(word).lower()}`" for word in _choices(field)]
    takes += [f"see `{sections[section] or 'the top level'}`" for section in models_in(field.annotation)[:1]]
    default = "required" if field.is_required() and name != "name" else ""
    if isinstance(field.default, bool | str | int | float):
        default = f"{field.default:g}" if isinstance(field.default, float) else str(field.default).lower()
    return f"| `{field.alias or name}` | {', '.join(takes)} | {default} | {field.description or ''} |"


def keys_page():
    ShaftCam.model_rebuild()
    lines, sections = [INTRODUCTION], _sections(Spec, "", {})
    for model, path in sections.items():
        lines += [
            f"## {f'`{path}`' if path else 'The top level'}\n",
            "| Key | Takes | Default | Meaning |\n|---|---|---|---|",
        ]
        lines += [*(_row(name, field, sections) for name, field in model.model_fields.items()), ""]
    lines += [NAMED, "| Key | Takes | Default | Meaning |\n|---|---|---|---|"]
    sections |= {ShaftSettings: "shaft", ShaftCam: "shaft.cams"}
    lines += [*(_row(name, field, sections) for name, field in MachineSpec.model_fields.items()), ""]
    lines += ["## Names of laws\n", "| Name | Also |\n|---|---|"]
    lines += [f"| `{name}` | {', '.join(others)} |" for name, others in LAW_NAMES.items()]
    lines += ["\n## Materials\n", "| Name | Young's modulus (GPa) | Poisson's ratio |\n|---|--:|--:|"]
    lines += [
        f"| `{name}` | {modulus / 1000:g} | {ratio:g} |" for name, (modulus, ratio) in MATERIALS.items()
    ]
    return "\n".join(lines) + "\n"
