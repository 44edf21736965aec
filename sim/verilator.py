"""The emitted Verilog under Verilator, behind a compiled harness."""

import struct
from pathlib import Path

import numpy as np

from ..flow.verilog.source import unit_source
from ..model.design.config import Config
from ..model.interface.packets import Packet, Reply
from ..support.cache import cached, digest
from ..support.progress import progress
from .process import ProcessEngine, harness_macros, harness_source
from .toolchain import build_program, require, toolchain

_HEARTBEAT = 1 << 16  # cycles between the harness's reports of progress


def compiled(verilog: str, harness: str, macros: list[str]) -> str:
    """The path of a simulator, which is built unless the cache has it."""
    require("verilator")
    sources = {"unit.v": verilog, "harness.cpp": harness}
    variables = ["OPT_FAST=-O1", f"USER_CPPFLAGS={' '.join(macros)}"]

    def build(folder: Path) -> None:
        progress("Building the simulator (once for each configuration)")
        build_program(sources, [], variables, folder / "simulator")

    return str(cached("verilator", digest(sources, variables, toolchain()), build) / "simulator")


class VerilatorEngine(ProcessEngine):
    name = "verilator"
    cycles_per_second = 850_000

    def __init__(self, config: Config) -> None:
        harness = harness_source("harness.cpp")
        super().__init__(
            config, [compiled(unit_source(config), harness, harness_macros(config, _HEARTBEAT))]
        )

    def _answer(self, packet: Packet) -> Reply:
        into, out = self.config.input_bits // 8, self.config.output_bits // 8
        data, cycles = self._transfer(
            len(packet), b"".join(w.to_bytes(into, "little") for w in packet)
        )
        starts = range(0, len(data), out)
        return Reply([int.from_bytes(data[k : k + out], "little") for k in starts], cycles)

    def exchange(self, words: Packet | np.ndarray) -> np.ndarray:
        """Words of 32 or 64 bits are sent as they are, without passing through Python's ints."""
        if (self.config.input_bits, self.config.output_bits) not in ((32, 32), (64, 64)):
            return super().exchange(words)
        packet = self._checked(words)
        reply = self._transfer(len(packet), packet.tobytes())[0]
        return np.frombuffer(bytearray(reply), packet.dtype)

    def _transfer(self, words: int, data: bytes) -> tuple[bytes, int]:
        self._send(struct.pack("<Q", words) + data)
        while not (header := struct.unpack("<QQ", self._receive(16)))[0]:
            self.watcher(_HEARTBEAT)
        count, cycles = header
        self.watcher(cycles % _HEARTBEAT)
        return self._receive(count * self.config.output_bits // 8), cycles

    def _receive(self, size: int) -> bytes:
        data = self._output.read(size)
        if len(data) != size:
            raise self._failure("stopped without an answer")
        return data
