"""The spec: typed, validated and immutable, in the user's units."""

from camwright.spec.files import Source, dump_spec, parse_spec, read_source, revalidated, source_of, spec_data
from camwright.spec.forms import AnySpec, MachineSpec
from camwright.spec.machine import Machine, MountedCam
from camwright.spec.model import Spec
from camwright.spec.paths import number_at, replace_values, value_at

__all__ = [
    "AnySpec",
    "Machine",
    "MachineSpec",
    "MountedCam",
    "Source",
    "Spec",
    "dump_spec",
    "number_at",
    "parse_spec",
    "read_source",
    "replace_values",
    "revalidated",
    "source_of",
    "spec_data",
    "value_at",
]
