"""The slow part of a sweep: synthesis, routing and simulation, in parallel and cached."""

import json
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ..constraints.devices import Device
from ..flow.cells.liberty import Library
from ..flow.cells.synth import synthesize_cells, tools_for
from ..flow.fpga.synth import synthesize
from ..flow.fpga.yosys import router_of, tool_version
from ..flow.verilog.source import design_digest
from ..model.design.config import Config
from ..support.cache import cache_root, cached, digest
from ..support.errors import CongruaError
from ..support.parallel import Workers
from ..support.progress import note
from ..support.sources import LAYERS
from ..units.registry import find_unit
from .jobs import simulate
from .report import Row
from .workload import Workload

_KIND = "points"


@dataclass(frozen=True)
class Measurement:
    """What to find out about each point. `workload` is given if it is to be simulated.

    With a `library`, a point is synthesised on those cells, and not on the device.
    """

    device: Device
    synth: bool
    route: bool
    seed: int
    workload: Workload | None
    method: str
    timeout: float | None
    library: Library | None = None

    def tools(self) -> list[str]:
        if self.library:
            return list(tools_for(self.library))
        names = ["yosys"] if self.synth else []
        if self.route:
            names.append(router_of(self.device).tool)
        return list(map(tool_version, names))

    def take(self, config: Config) -> Row:
        """One point's figures. A failure becomes its `reason`, and earlier figures are kept."""
        row: Row = {}
        run = partial(synthesize, config, self.device, seed=self.seed, timeout=self.timeout)
        try:
            if self.workload:
                row["simulated_cycles"] = simulate(config, self.workload, self.method)
            if self.library:
                row |= synthesize_cells(config, self.library, self.timeout).figures()
            elif self.synth:
                row |= (found := run()).figures()
                if self.route and found.fits:
                    row |= run(route=True).figures()
        except Exception as error:  # one point must not end the sweep
            cause = str(error) if isinstance(error, CongruaError) else repr(error)
            lines = cause.strip().splitlines()
            row["reason"] = " ".join(dict.fromkeys([lines[0], lines[-1]]))
        return row


def measure(
    configs: list[Config], wanted: Measurement, pool: Workers
) -> tuple[list[Row], list[str]]:
    """Each point's figures, and the tools' versions. A point is stored as soon as it is done."""
    tools = pool.ask(wanted.tools)
    job = wanted.workload and (wanted.workload.fingerprint, wanted.method)
    designs = (design_digest(config, layers=LAYERS) for config in configs)
    target = wanted.library.fingerprint if wanted.library else wanted.device
    keys = [x and digest(x, tools, target, wanted.seed, job) for x in designs]
    rows = {number: row for number, key in enumerate(keys) if key and (row := _stored(key))}
    if rows:
        note(f"{len(rows)} of {len(configs)} points are in the cache")
    waiting = [number for number in range(len(configs)) if number not in rows]
    tasks, units = [configs[number] for number in waiting], {find_unit(c.unit) for c in configs}
    for index, row in pool.run(wanted.take, tasks, "Measuring points", units):
        rows[waiting[index]] = row
        if (key := keys[waiting[index]]) and "reason" not in row:
            cached(_KIND, key, partial(_store, row))
    return [rows[number] for number in range(len(configs))], tools


def _store(row: Row, folder: Path) -> None:
    (folder / "point.json").write_text(json.dumps(row))


def _stored(key: str) -> Row | None:
    try:
        return json.loads((cache_root() / _KIND / key / "point.json").read_text())
    except (OSError, ValueError):
        return None
