"""The emitted Verilog under Icarus Verilog, behind a plain Verilog harness."""

import shutil
from contextlib import suppress
from pathlib import Path
from threading import Thread

from ..flow.verilog.source import unit_source
from ..model.design.config import Config
from ..model.interface.packets import Packet, Reply
from ..support import tools
from ..support.cache import cached, digest
from ..support.errors import ToolError
from ..support.progress import progress
from .process import ProcessEngine, harness_macros, harness_source
from .toolchain import require

_HEARTBEAT = 1 << 10  # cycles between the harness's reports of progress


class IcarusEngine(ProcessEngine):
    name = "icarus"
    cycles_per_second = 4000

    def __init__(self, config: Config) -> None:
        require("icarus")
        verilog, harness = unit_source(config), harness_source("harness.v")

        def build(folder: Path) -> None:
            progress(f"Compiling {config.unit} for Icarus")
            (folder / "unit.v").write_text(verilog)
            (folder / "harness.v").write_text(harness)
            command = ["iverilog", "-g2012", "-o", "unit.vvp", *harness_macros(config, _HEARTBEAT)]
            tools.run([*command, "harness.v", "unit.v"], folder)

        installed = Path(shutil.which("vvp") or "").stat().st_mtime
        folder = cached(self.name, digest(verilog, harness, installed), build)
        super().__init__(config, ["vvp", "-n", str(folder / "unit.vvp")])

    def _answer(self, packet: Packet) -> Reply:
        # The harness answers while it reads, so writing must not wait for reading.
        text = "".join(f"{word:x}\n" for word in (len(packet), *packet))
        writer = Thread(target=self._offer, args=(text.encode(),), daemon=True)
        writer.start()
        parts = []
        while (line := self._output.readline()).endswith(b"+\n"):
            parts.append(line[:-2])
            self.watcher(_HEARTBEAT)
        if not line.endswith(b"\n"):
            raise self._failure("stopped without an answer")
        writer.join()
        try:
            *words, cycles = (int(word, 16) for word in b"".join([*parts, line]).split())
        except ValueError as error:
            raise self._failure("answered with unknown bits") from error
        self.watcher(cycles % _HEARTBEAT)
        return Reply(words, cycles)

    def _offer(self, data: bytes) -> None:
        with suppress(ToolError):  # the reader reports it
            self._send(data)
