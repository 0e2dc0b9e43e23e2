import ast
import inspect
import re
from collections import Counter

import pytest

import camwright
from support.specs import ROOT

# A module may import only from its own package and those before it in the manual's table.
TABLE = (ROOT / "docs" / "architecture.md").read_text("utf-8").partition("| Layer |")[2].partition("\n\n")[0]
LAYERS = [name for row in TABLE.splitlines()[2:] for name in re.findall(r"`(\w+)`", row.split("|")[2])]
FILES = {
    **{
        path: path.relative_to(ROOT / "src" / "camwright").parts[0].removesuffix(".py")
        for path in (ROOT / "src").rglob("*.py")
    },
    **{path: folder for folder in ("tasks", "flows") for path in (ROOT / folder).glob("*.py")},
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert not node.level
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("layer", sorted(set(FILES.values())))
def test_imports_point_one_way(layer):
    for path in (path for path in FILES if FILES[path] == layer):
        for module in imports(path):
            package, inner, *_ = *module.split("."), "__init__"
            assert package != "camwright" or LAYERS.index(inner) <= LAYERS.index(layer), (
                f"{path.name}: {module}"
            )
            assert not package.startswith("prefect") or layer in ("tasks", "flows"), f"{path.name}: {module}"


def test_a_public_class_name_has_one_meaning():
    trees = (ast.parse(path.read_text("utf-8")) for path in FILES)
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    twice = {name for name, count in names.items() if count > 1 and not name.startswith("_")}
    # Each of these is a section of the spec's schema, and the same thing as it is built or reported.
    assert twice == {"Coil", "Interlock"}


def test_the_public_api_keeps_its_names_and_arguments():
    """Programs depend on these. Add to them, but change none."""
    released = {
        "check": "spec",
        "design": "spec out force",
        "diff": "first second",
        "dump_spec": "spec",
        "highest_speed": "spec",
        "inspect": "points spec tolerance kind units layer flank shift max_deviation",
        "law": "name options",
        "load_spec": "spec",
        "reproduce": "record",
        "runs": "folder",
        "sweep": "spec vary out minimize maximize",
        "verify": "record",
    }
    assert set(camwright.__all__) >= {
        *released,
        "CamwrightError",
        "InfeasibleError",
        "Result",
        "Spec",
        "SpecError",
    }
    for name, arguments in released.items():
        assert " ".join(inspect.signature(getattr(camwright, name)).parameters).startswith(arguments)
