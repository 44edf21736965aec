"""The cocotb tests that `regress` runs. A file says which unit and seed to use."""

from typing import Any

import cocotb

from .bench import Bench
from .checker import load_case, record_hits


def _test(name: str) -> Any:
    """The cocotb test that runs the bench's method of this name."""

    async def run(dut: Any) -> None:
        _, config, seed, _ = load_case()
        bench = Bench(dut, config, seed=f"{seed} {name}")
        try:
            await bench.start()
            await getattr(bench, name)()
        finally:
            record_hits(*bench.hits)

    return cocotb.test(name=name)(run)


words_and_cycles = _test("words_and_cycles")
back_to_back = _test("back_to_back")
gaps_and_stalls = _test("gaps_and_stalls")
reset_in_mid_job = _test("reset_in_mid_job")
