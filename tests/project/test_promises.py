"""Programs and files that worked with a release still work. See released/README.md."""

import json
import pickle
import re
import shutil
import subprocess
import sys
import tomllib
from fractions import Fraction as F
from itertools import product
from pathlib import Path
from random import Random

import numpy as np
import pytest
import serial
from oracles import ICARUS, random_rows
from released import surface

import congrua
from congrua import ProcessorConfig
from congrua.model.interface import datagrams, link
from congrua.sim.board import simulated_board
from congrua.sim.network import simulated_network
from congrua.units.registry import make_config

RELEASED = Path(__file__).parents[1] / "released"


def stored(pattern):
    paths = sorted(RELEASED.glob(f"*/{pattern}"))
    assert paths, pattern
    return paths


def each(pattern):
    """Runs a test with the `path` of every such file, of every release."""
    return pytest.mark.parametrize(
        "path", stored(pattern), ids=lambda p: f"{p.parent.name}/{p.name}"
    )


def kept(path):
    """A default's address in memory is no part of a promise."""
    return json.loads(re.sub(r" at 0x\w+>", ">", path.read_text()))


def recorded(path):
    return [line.split(" > ") for line in path.read_text().splitlines()]


def by_name(file):
    """Each entry of a file as every release has it, so that one run serves them all."""
    found = {}
    for path in stored(file):
        for name, entry in kept(path).items():
            found.setdefault(name, {})[path.parent.name] = entry
    return found


KEYS, BUNDLES = by_name("keys.json"), by_name("bundles.json")


def design(name):
    """A bundle's config and bus. The first release's bundles are named after their units."""
    (found,) = {
        (make_config(then.get("unit", name), **then["parameters"]), then.get("bus"))
        for then in BUNDLES[name].values()
    }
    return found


def lost(then, now, path=""):
    """What a release had that is now missing or different. Additions are free."""
    if not isinstance(then, dict):
        return [] if then == now else [f"{path} was {then!r}, and is {now!r}"]
    return [
        problem
        for key, value in then.items()
        for problem in (lost(value, now[key], f"{path}/{key}") if key in now else [f"{path}/{key}"])
    ]


def demanded(then, now, path=""):
    """The arguments that are new and have no default, in functions and methods that are not new."""
    found = []
    for key, item in now.items():
        if isinstance(item, dict) and key in then:
            found += demanded(then[key], item, f"{path}/{key}")
        elif isinstance(item, str) and key not in then and "=" not in item:
            found.append(f"{path}/{key}")
    return found


def test_a_loss_is_noticed():
    assert lost({"f": {"a": "place 0", "b": {}}}, {"f": {"a": "place 1", "c": {}}}) == [
        "/f/a was 'place 0', and is 'place 1'",
        "/f/b",
    ]
    now = {"C": {"f": {"a": "keyword", "b": "keyword = 1"}, "g": {"a": "place 0"}}}
    assert demanded({"C": {"f": {}}}, now) == ["/C/f/a"]


@each("python.json")
def test_names_and_arguments(path):
    then, now = kept(path), surface.python()
    assert (lost(then, now), demanded(then, now)) == ([], [])


@each("flags.json")
def test_flags(path):
    assert lost(kept(path), surface.flags()) == []


@pytest.mark.needs("icarus", "yosys", "nextpnr-ice40", "sta", surface.OSU)
@pytest.mark.parametrize("command", KEYS)
def test_json_keys(cli, command):
    for name, stack in surface.STACKS.items():
        np.save(name, stack)
    run = cli(command, "--json", stdin=surface.COMMANDS[command])
    now = dict.fromkeys(KEYS[command], surface.keys(run.json))
    assert (run.status, lost(KEYS[command], now)) == (0, [])


@pytest.mark.needs("icarus")
@pytest.mark.parametrize("name", BUNDLES)
def test_bundles_ports_headers_and_registers(name, tmp_path):
    config, bus = design(name)
    now = surface.bundle(config, tmp_path, bus)
    for release, then in BUNDLES[name].items():
        promised = {key: then[key] for key in then.keys() - {"unit", "bus", "parameters"}}
        assert lost(promised, now, release) == []
    for path in RELEASED.glob(f"*/{name}.accesses"):
        accesses, answers = zip(*recorded(path), strict=True)
        assert surface.bus_answers(tmp_path, bus, accesses) == list(answers)


@each("config*.toml")
def test_configs_open_whole(path):
    config, then = congrua.load_config(path), tomllib.loads(path.read_text())
    del then["version"]
    assert lost(then, {"unit": config.unit, **config.parameters()}) == []


@each("manifest*.json")
def test_manifests_give_the_same_design(path, cli):
    assert cli("generate -o again --config", path).status == 0
    then = {k: v for k, v in kept(path).items() if k not in ("version", "generator", "sha256")}
    assert lost(then, kept(Path("again/core.json"))) == []


@each("result.*")
def test_results_open_whole(path):
    assert congrua.read_matrix(path).tolist() == [[F(3, 5), F(-1, 5)], [F(-1, 5), F(2, 5)]]


@each("solution.pickle")
def test_pickled_results_open_whole(path):
    solution = pickle.loads(path.read_bytes())
    assert (solution.status, solution.x) == ("unique", [[F(7, 23)], [F(17, 23)], [F(-2, 23)]])


@each("loaded.json")
def test_device_and_board_files_open_whole(path):
    then = kept(path)
    assert lost(then, {name: surface.loaded(path.with_name(name)) for name in then}) == []


@pytest.mark.parametrize("engine", ["model", ICARUS])
@each("*.packets")
def test_packets_get_the_same_replies(path, engine):
    config, _ = design(path.stem)
    with congrua.open_engine(config, engine) as core:
        for line in recorded(path):
            packet, reply = ([int(word, 16) for word in side.split()] for side in line)
            assert core.execute(packet).words == reply, line[0]


@pytest.mark.needs("verilator")
@each("uart.frames")
def test_uart_frames_get_the_same_answers(path):
    config = ProcessorConfig(lanes=2, size=24, format="fixed:16")
    with simulated_board(config) as port, serial.Serial(port, timeout=60) as line:
        for sent, answer in (map(bytes.fromhex, pair) for pair in recorded(path)):
            line.write(sent)
            assert line.read(len(answer)) == answer
            for data in sent, answer:  # the host's side reads and writes them alike
                assert link.decode(data[1:-1]).encode() == data


def meaning(datagram):
    """Without a payload or a ticket, its number means nothing, and so neither does its CRC."""
    stranger, empty = datagram[3] & 128, len(datagram) == 24
    return datagram[:8] + datagram[12:20] if empty and not stranger else datagram


@pytest.mark.needs("verilator")
@each("udp.datagrams")
def test_datagrams_get_the_same_answers(path):
    config = ProcessorConfig(lanes=4, size=128, format="fixed:16")  # shares test_network's build
    lines = recorded(path)
    sent = [bytes.fromhex(data) for data, _ in lines]
    for (data, answers), now in zip(lines, surface.udp_answers(config, sent), strict=True):
        then = [bytes.fromhex(answer) for answer in answers.split() if answer != "-"]
        assert list(map(meaning, now)) == list(map(meaning, then)), data
        for answer in then:  # the host's side reads and writes them alike
            assert datagrams.decode(answer).encode(datagrams.TO_HOST) == answer


@pytest.mark.slow
@pytest.mark.needs("verilator")
@pytest.mark.parametrize(
    ("release", "udp"), [("84c77e7", False), *product(["b2b20e7", "921c30b"], [False, True])]
)
def test_the_links_between_a_release_and_this(release, udp, tmp_path):
    """Each one's host against the other's core. The release comes from git."""
    package = tmp_path / "congrua"
    package.mkdir()
    archive = subprocess.check_output(["git", "archive", release], cwd=RELEASED.parents[1])
    subprocess.run(["tar", "x"], input=archive, cwd=package, check=True)
    shutil.copytree(package / "api", package, dirs_exist_ok=True)
    where = [sys.executable, "-c", "import congrua.cli; print(congrua.cli.__file__)"]
    assert subprocess.check_output(where, cwd=tmp_path, text=True).startswith(str(package))
    a = random_rows(Random(1), 12, 13)
    (tmp_path / "a.txt").write_text("\n".join(" ".join(map(str, row)) for row in a))
    wanted, config = congrua.solve(a, engine="model").x, ProcessorConfig(lanes=4, size=16)

    old = [sys.executable, "-m", "congrua"]  # from its folder, which comes first on the path
    with (simulated_network if udp else simulated_board)(config) as port:
        printed = subprocess.check_output(
            [*old, "solve", "a.txt", "--json", "--port", port], cwd=tmp_path
        )
    assert [[F(x) for x in row] for row in json.loads(printed)["x"]] == wanted

    command = [*old, "emulate", *config.flags().split(), *["--udp"] * udp]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as board:
        try:
            port = board.stdout.readline().strip()
            assert [congrua.solve(a, port=port, method=x).x for x in ("lift", "rns")] == [
                wanted
            ] * 2
        finally:
            board.terminate()
