"""The cocotb tests that `regress` runs. A file says which unit and seed to use."""

from typing import Any

import cocotb

from .bench import Bench
from .checker import load_case, record_hits


async def _run(dut: Any, test: str) -> None:
    _, config, seed, _ = load_case()
    bench = Bench(dut, config, seed=f"{seed} {test}")
    try:
        await bench.start()
        await getattr(bench, test)()
    finally:
        record_hits(*bench.hits)


@cocotb.test()
async def words_and_cycles(dut: Any) -> None:
    await _run(dut, "words_and_cycles")


@cocotb.test()
async def back_to_back(dut: Any) -> None:
    await _run(dut, "back_to_back")


@cocotb.test()
async def gaps_and_stalls(dut: Any) -> None:
    await _run(dut, "gaps_and_stalls")


@cocotb.test()
async def reset_in_mid_job(dut: Any) -> None:
    await _run(dut, "reset_in_mid_job")
