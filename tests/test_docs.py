"""The manual's examples run, its links lead somewhere, and its generated pages are current."""

import json
import re
import runpy
import shlex

import pytest
import yaml

import camwright
from camwright.optimize.stages import optimize
from camwright.spec.schema import json_schema
from support.programs import invoke
from support.specs import ROOT, write

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}
BLOCKS = {
    name: re.findall(r"```(yaml|console|python)\n(.*?)```", path.read_text("utf-8"), re.DOTALL)
    for name, path in PAGES.items()
}


def exit_code(command, *arguments):
    """tests/flows has the commands under Prefect, whose start takes longer than these examples do."""
    if command == "design":
        return not camwright.design(*arguments).passed
    if command == "sweep":
        spec, *options = arguments
        assert set(options[::2]) == {"--vary"}
        return not camwright.sweep(spec, dict(each.split("=") for each in options[1::2])).passed
    return invoke(command, *arguments).exit_code


@pytest.mark.parametrize("page", [name for name in PAGES if BLOCKS[name]])
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spec = {}
    for language, text in BLOCKS[page]:
        if language == "python":
            exec(text, {})
        elif language == "yaml":
            block = yaml.safe_load(text)
            spec = block if block.keys() >= {"name", "speed"} else spec | block
            loaded = camwright.load_spec(write(tmp_path, spec, f"{spec['name']}.yaml"))
            assert page == "walkthrough.md" or camwright.check(optimize(loaded).spec).failures == []
        for line in text.splitlines() if language == "console" else ():
            _, _, *arguments = shlex.split(line, comments=True)
            assert exit_code(*arguments) == ("# exits 1" in line), line


@pytest.mark.parametrize("page", PAGES)
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[page].read_text("utf-8")):
        path = PAGES[page].parent / target
        assert path.is_file()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_generated_pages_are_current():
    assert (
        PAGES["spec-keys.md"].read_text("utf-8") == runpy.run_path(ROOT / "docs" / "keys.py")["keys_page"]()
    )
    assert json.loads((ROOT / "docs" / "spec.schema.json").read_bytes()) == json_schema()


def test_the_api_page_names_everything_public():
    assert [name for name in camwright.__all__ if f"`{name}" not in PAGES["api.md"].read_text("utf-8")] == []
