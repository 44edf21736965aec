"""The replacements for an ECP5, on our own models of its primitives.

So this finds a crossed wire or a missing register, and cannot find a misreading of the primitives.
"""

import re
import subprocess

import pytest

import congrua
from congrua import MacConfig, MulmodConfig, ProcessorConfig, SystolicConfig
from congrua.flow.render import render


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize(
    ("config", "primitives"),
    [
        (ProcessorConfig(lanes=4, size=32), {"MULT18X18D", "DP16KD #(18"}),
        pytest.param(
            ProcessorConfig(width=27, lanes=4, size=64),
            {"MULT18X18D", "DP16KD #(9"},
            marks=pytest.mark.slow,
        ),
        (MacConfig(width=32, lanes=4), {"MULT18X18D"}),
        # Tiles that are too large for an ECP5 stay portable, beside those that are replaced.
        (MulmodConfig(modulus=8380417, dsp="25x18"), set()),
        (MulmodConfig(modulus=2**61 - 1, dsp="27x18"), {"MULT18X18D"}),
        (MacConfig(width=24, lanes=2, dsp="25x18"), set()),
        (ProcessorConfig(width=23, lanes=4, size=4, dsp="27x18"), set()),
        (SystolicConfig(rows=2, modulus=8380417, dsp="25x18"), set()),
    ],
    ids=["18 bits", "27 bits", "unsigned", "25x18", "27x18", "mac", "processor", "systolic"],
)
def test_the_bundles_testbench_passes_with_the_map(tmp_path, config, primitives):
    congrua.generate(config, tmp_path, name="core")
    portable = (tmp_path / "core.v").read_text()
    mapped = "".join(path.read_text() for path in tmp_path.glob("core_ecp5.v"))
    for module in re.findall(r"^module (\w+)", mapped, re.MULTILINE):
        portable, count = re.subn(rf"(?ms)^module {module} \(.*?^endmodule", "", portable)
        assert count == 1
    assert all(x in re.sub(r"\s+\.DATA_WIDTH_A\(", "", mapped) for x in primitives)
    (tmp_path / "all.v").write_text(render("ecp5/models.v") + portable + mapped)
    subprocess.run(["iverilog", "-o", "run", "all.v", "core_tb.v"], cwd=tmp_path, check=True)
    assert "PASS" in subprocess.check_output(["vvp", "run"], cwd=tmp_path, text=True)
