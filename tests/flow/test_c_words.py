"""Any unit behind a bus: its bundle, its regression, and the C calls that move its words."""

import ctypes
import subprocess
from dataclasses import dataclass
from random import Random
from typing import ClassVar

import pytest
from clibrary import ARGUMENT, IDENTITY, REPLY, RESET, STRICT, TIMEOUT, library
from own_units import REPEAT, SCALE, RepeatConfig, ScaleConfig, known

import congrua
from congrua import Field, FormulaConfig, Layout
from congrua.flow.bundle.library import library as library_files
from congrua.model.interface.words import join_words, split_word
from congrua.support import tools
from congrua.units.registry import UNITS

# Its input words have 51 bytes, and its output words 22.
WIDE = FormulaConfig(expression="s = a + b - c; t = v[0] - v[1]", inputs="v=2", bits=81)


def parts(words, bits):
    return [part for word in words for part in split_word(word, bits, 32)]


def exchange(call, config, packet, capacity):
    return call("exchange", capacity, len(packet), *parts(packet, config.input_bits))


def check(call, config, packet):
    wanted = congrua.build_model(config).execute(packet).words
    assert exchange(call, config, packet, len(wanted)) == (0, parts(wanted, config.output_bits))


@pytest.mark.needs("verilator")
def test_a_formula_with_wide_words(tmp_path):
    random = Random(1)
    packet = [random.getrandbits(405) for _ in range(300)]
    with library(WIDE, "axi-lite", "word_calls.h", tmp_path) as call:
        assert call("reset") == call("open") == (0, [])
        for length in 1, 2, 300:  # the last fills both FIFOs many times over
            check(call, WIDE, packet[:length])
        assert exchange(call, WIDE, [], 1) == (ARGUMENT, [])

        # A host that only sends is stopped, in the middle of a word. In turns, nothing is lost.
        def send(words):
            return int(call("send", len(words), *parts(words, WIDE.input_bits), 1)[1][0])

        sent, got, last = 0, [], 0
        while count := send(packet[sent:100]):
            sent += count
        assert 0 < sent < 100
        while not last:
            last, *more = call("receive", 7, 0)[1]
            sent, got = sent + send(packet[sent:100]), got + more
        wanted = congrua.build_model(WIDE).execute(packet[:100]).words
        assert got == parts(wanted, WIDE.output_bits)

        assert exchange(call, WIDE, packet[:3], 2) == (REPLY, [])
        assert exchange(call, WIDE, packet[:1], 1) == (REPLY, [])
        for cycle in range(0, 400, 7):
            assert call("pulse", -1, -1) == call("open") == (0, [])
            call("pulse", cycle, -1)
            assert exchange(call, WIDE, packet[:8], 8) == (RESET, [])
        call("pulse", -1, -1)
        call("open")
        check(call, WIDE, packet[:3])


@pytest.mark.needs("verilator")
@pytest.mark.parametrize("bits", [40, 8 * 1031])
def test_a_users_unit(bits, tmp_path):
    """Its reply may end before the packet does, and one word may be longer than the FIFO."""
    config = RepeatConfig(output_bits=bits)
    with known(**REPEAT), library(config, "wishbone", "word_calls.h", tmp_path) as call:
        assert call("patience", 100) == call("reset") == call("open") == (0, [])
        for packet in [0], [1] * 700, [6000 // bits + 1, 5, 5], [2]:
            check(call, config, packet)
        call("send", 1, 0, 0)  # the rest of this packet gets no reply of its own
        while not call("receive", 1, 0)[1][0]:
            pass
        assert exchange(call, config, [0], 1) == (TIMEOUT, [])
        call("die")
        assert call("open") == (IDENTITY, [])


@pytest.mark.needs("gcc")
def test_fields_are_set_and_got_as_the_layout_packs_them(tmp_path):
    random, widths = Random(2), [1, 5, 31, 32, 33, 63, 64, 65, 96, 131]
    shapes = [(bits, repeat, sign) for bits in widths for repeat in (None, 3) for sign in (0, 1)]
    random.shuffle(shapes)
    fields = [Field(f"f{k}", bits, "a */ b /* c", *rest) for k, (bits, *rest) in enumerate(shapes)]
    layout = Layout(*fields, Field("no name", 3, "C has no calls for this one"))

    @dataclass(frozen=True, kw_only=True)
    class Fields(congrua.Config):
        unit: ClassVar[str] = "fields"
        input_layout = output_layout = layout

    with known(**SCALE | {"config": Fields}):
        for file, text in library_files(Fields(), "u", "wishbone").items():
            (tmp_path / file).write_text(text)
    tools.run(["gcc", *STRICT, "-O2", "-shared", "-fPIC", "-o", "u.so", "u.c"], tmp_path)
    calls = ctypes.CDLL(str(tmp_path / "u.so"))
    word = (ctypes.c_uint32 * len(parts([0], layout.bits)))()
    for _ in range(4):  # each round overwrites the last one's values
        values = {}
        for field in random.sample(fields, len(fields)):
            numbers = [field.least, field.most, random.randint(field.least, field.most)]
            values[field.name] = random.sample(numbers, field.repeat or 1)
            for k, value in enumerate(values[field.name]):
                index = [ctypes.c_size_t(k)] * bool(field.repeat)
                calls[f"u_set_{field.name}"](word, *index, c_value(field, value))
        assert join_words(list(word), 32) == layout.pack(**values)
        for field in fields:
            for k, value in enumerate(values[field.name]):
                get, index = calls[f"u_get_{field.name}"], [ctypes.c_size_t(k)] * bool(field.repeat)
                if field.bits > 64:
                    get(word, *index, got := c_value(field, 0))
                    assert list(got) == list(c_value(field, value))
                else:
                    get.restype = type(c_value(field, 0))
                    assert get(word, *index) == value


def c_value(field, value):
    if field.bits > 64:
        pieces = split_word(value, field.bits, 32)
        return (ctypes.c_uint32 * len(pieces))(*pieces)
    kind = f"c_{'' if field.signed else 'u'}int{32 if field.bits <= 32 else 64}"
    return getattr(ctypes, kind)(value)


def check_bundle(config, bus, folder, **options):
    congrua.generate(config, folder, name="u", bus=bus, **options)
    tools.run(["iverilog", "-g2005", "-o", "tb", "u_tb.v", "u.v"], folder)
    assert "PASS" in tools.run(["vvp", "-n", "tb"], folder)
    subprocess.run(["gcc", *STRICT, "-c", "u.c"], cwd=folder, check=True)
    sheet = (folder / "u.md").read_text()
    assert ("_axis" in sheet, "`u_exchange`" in sheet) == (False, True)
    assert '"u.c"' in (folder / "u.core").read_text()


@pytest.mark.needs("icarus", "gcc")
@pytest.mark.parametrize("unit", [name for name, record in UNITS.items() if not record.library])
def test_every_units_bundle_passes_behind_a_bus(unit, tmp_path):
    check_bundle(UNITS[unit].test_configs[-1], "wishbone", tmp_path, no_init=True)


@pytest.mark.needs("icarus", "gcc")
@pytest.mark.parametrize(
    ("unit", "config"), [(REPEAT, RepeatConfig()), (SCALE, ScaleConfig(divides=True))]
)
def test_a_users_bundle_passes_behind_a_bus(unit, config, tmp_path):
    with known(**unit):
        check_bundle(config, "axi-lite", tmp_path, active_low_reset=True)


@pytest.mark.needs("icarus")
def test_regress_runs_them_behind_a_bus():
    with known(**REPEAT) as record:
        outcomes = congrua.regress([record, WIDE], simulator="icarus", bus="wishbone", jobs=1)
    assert [check.failure for outcome in outcomes for check in outcome.checks] == [None] * 6
