"""The manual's tables and examples are those of the product."""

import re
import runpy
import shlex
from collections import UserString
from pathlib import Path

import pytest
from manual_tables import layout_table, protocol_tables

import congrua
from congrua import ProcessorConfig
from congrua.flow.render import render
from congrua.model.interface import registers
from congrua.model.interface.datagrams import HEADER
from congrua.model.interface.packing import PREFACE, TRAILER
from congrua.model.processor.model import CoreModel
from congrua.units.registry import UNITS

ROOT = Path(__file__).parents[2]
PAGES = {path.name: path.read_text() for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}


def test_the_protocol_page_has_the_descriptions_tables():
    assert protocol_tables() in PAGES["protocol.md"]
    assert render("recipes.md", config=None) in PAGES["protocol.md"]
    assert all(layout_table(x) in PAGES["protocol.md"] for x in (HEADER, PREFACE, TRAILER))
    assert render("registers.md", registers=registers) in PAGES["integration.md"]


def test_the_python_reference_has_every_public_name_and_no_other():
    page = PAGES["python.md"]
    assert [name for name in congrua.__all__ if not re.search(rf"`{name}[`(]", page)] == []
    cells = re.findall(r"^\| (`.*?) \|", page, re.M)
    assert {name for cell in cells for name in re.findall(r"(?:^|, )`(\w+)", cell)} <= set(
        congrua.__all__
    )


@pytest.mark.parametrize("code", re.findall(r"```python\n(.*?)```", PAGES["python.md"], re.S))
def test_the_python_references_examples_run(code):
    exec(code, scope := {"__name__": "example"})
    assert scope["congrua"] is congrua


def test_the_files_that_the_contributors_page_names_exist():
    for name in re.findall(r"`(\w+/[\w/.]*)`", PAGES["contributing.md"]):
        assert "NAME" in name or (ROOT / name).exists() or name == "build/typed", name


def test_every_config_key_is_listed():
    for name, record in UNITS.items():
        keys = ", ".join(f"`{key}`" for key in record.parameters)
        assert f"| `{name}` | {keys} |" in PAGES["files.md"]


def test_the_picture_of_the_eliminator_has_its_moves(monkeypatch):
    _, *parts = re.split(r'm\.State\("(\w+)"\)', (ROOT / "hw/gauss/eliminator.py").read_text())
    moves = {
        (state, following)
        for state, body in zip(parts[::2], parts[1::2], strict=True)
        for following in re.findall(r'm\.next = "(\w+)"', body)
    }
    monkeypatch.syspath_prepend(ROOT / "docs/pictures")
    drawn = runpy.run_path(ROOT / "docs/pictures/states.py")["MOVES"]
    assert {(move[0], move[-1]) for move in drawn} == moves


def test_the_newcomers_packets_get_the_replies_shown():
    core, rows = (
        CoreModel(ProcessorConfig(lanes=8, size=32)),
        re.findall(r"^\| ([\d, ]+) \| .* \| ([\d, ]+) \|$", PAGES["integration.md"], re.M),
    )
    assert len(rows) == 4
    for sent, reply in (([int(word) for word in text.split(",")] for text in row) for row in rows):
        assert core.execute(sent).words == reply


def test_the_rational_pages_transcript(cli):
    shown = re.findall(r"^\$ congrua (.*)\n((?:[^$`].*\n)+)", PAGES["rational.md"], re.M)
    assert len(shown) == 6
    for command, output in shown:
        engine = [] if " lcf " in command else ["--engine", "model"]
        assert cli(*map(UserString, shlex.split(command)), *engine).out == output
    assert cli("rational add 2/3 1/4 --format hyperbolic:60 --engine model").out == "1\n"


@pytest.mark.parametrize("page", sorted(PAGES))
def test_links_lead_somewhere(page):
    folder = ROOT if page == "README.md" else ROOT / "docs"
    for target, anchor in re.findall(r"\]\(([\w./-]+)(?:#([\w-]+))?\)", PAGES[page]):
        assert (folder / target).exists()
        headings = re.findall(r"^#+ (.*)", PAGES.get(Path(target).name, ""), re.M)
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings
        ]
