"""The manual's examples run, its links lead somewhere, and its generated pages are current."""

import io
import json
import os
import re
import runpy
import shlex
from pathlib import Path

import pytest
import yaml

import camwright
from camwright.cli.output import Output
from camwright.cli.views import show_design
from camwright.optimize.stages import optimize
from camwright.spec.schema import json_schema
from support.programs import invoke
from support.specs import EXAMPLES, ROOT, write

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}
BLOCKS = {
    name: re.findall(r"```(yaml|console|python|text)\n(.*?)```", path.read_text("utf-8"), re.DOTALL)
    for name, path in PAGES.items()
    if name != "gallery.md"  # tests/test_examples.py designs those.
}


NUMBER = re.compile(r"\d[\d,]*\.?\d*")


def outcome(command, *arguments):
    """The exit code and the output. tests/flows has the commands under Prefect, whose start takes longer than these."""
    if command == "design":
        result, output = camwright.design(*arguments), Output(as_json=False)
        output.stdout = io.TextIOWrapper(written := io.BytesIO(), "utf-8", write_through=True)
        show_design(output, result, camwright.load_spec(arguments[0]))
        return not result.passed, written.getvalue().decode().replace(f"{Path.cwd()}{os.sep}", "")
    if command == "sweep":
        spec, *options = arguments
        assert set(options[::2]) == {"--vary"}
        return not camwright.sweep(spec, dict(each.split("=") for each in options[1::2])).passed, ""
    done = invoke(command, *arguments)
    return done.exit_code, done.stdout


def assert_shown(block, output):
    """The words must be the same. Another processor may change an optimum's last digits."""
    pattern = r"\s+".join(
        f"({NUMBER.pattern})".join(map(re.escape, NUMBER.split(word))) for word in words(block)
    )
    found = re.search(pattern, " ".join(words(output)))
    assert found, output
    shown, printed = (
        [float(n.replace(",", "")) for n in each] for each in (NUMBER.findall(block), found.groups())
    )
    assert shown == pytest.approx(printed, rel=0.05, abs=0.11)


def words(text):
    return text.replace("─", " ").split()


@pytest.mark.parametrize("page", [name for name in BLOCKS if BLOCKS[name]])
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spec, printed = {}, ""
    for language, text in BLOCKS[page]:
        if language == "python":
            exec(text, {})
        elif language == "yaml":
            block = yaml.safe_load(text)
            spec = block if block.keys() >= {"name", "speed"} else spec | block
            loaded = camwright.load_spec(write(tmp_path, spec, f"{spec['name']}.yaml"))
            assert page == "walkthrough.md" or camwright.check(optimize(loaded).spec).failures == []
        elif language == "text" and printed:
            assert_shown(text, printed)
        printed = ""
        for line in text.splitlines() if language == "console" else ():
            _, _, *arguments = shlex.split(line, comments=True)
            code, output = outcome(*arguments)
            assert code == ("# exits 1" in line), line
            printed += output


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
    gallery = runpy.run_path(ROOT / "docs" / "gallery.py")
    assert PAGES["gallery.md"].read_text("utf-8") == gallery["gallery_page"]()
    assert sorted(name for each in gallery["TEACHES"].values() for name in each) == sorted(EXAMPLES)
    assert json.loads((ROOT / "docs" / "spec.schema.json").read_bytes()) == json_schema()


def test_the_api_page_names_everything_public():
    assert [name for name in camwright.__all__ if f"`{name}" not in PAGES["api.md"].read_text("utf-8")] == []
