"""Each unit's job in a sweep: predicted from the formulas, or simulated on the Verilog."""

from collections.abc import Iterator
from itertools import chain
from random import Random
from typing import Any, cast

from ..constraints.devices import Device
from ..flow.fpga import estimates
from ..host import linear
from ..model.design.config import Config
from ..model.interface.packets import UnitModel
from ..model.lift import layout
from ..model.processor.config import MAX_SIZE, ArrayConfig
from ..sim.engines import open_engine
from ..support.rounding import ceil_div
from ..units.record import Trial
from ..units.registry import find_unit, make_config
from .workload import MatrixWorkload, Prediction, Workload, random_matrix


def configure(
    unit: str,
    given: dict[str, Any],
    workload: Workload,
    method: str,
    device: Device,
    *,
    tight: bool = False,
) -> Config:
    """A config whose open parameters are those that `solve` would choose, if that fits the device.

    Otherwise, or if `tight`, its memory just holds the workload, or is the most that fits.
    """
    config = make_config(unit, **given).for_dsp(device.dsp)
    given = given | {name: x for name, x in config.parameters().items() if name == "dsp"}
    if not find_unit(unit).methods:
        return config

    def fitted(parameters: dict[str, Any], method: str) -> Config:
        job = workload.shape, workload.unknowns, workload.signed_limit, method
        found = layout.fitted(parameters, *job, tight=tight)
        return make_config(unit, **{name: getattr(found, name) for name in config.parameters()})

    def smaller() -> Iterator[Config]:
        size = min(max(workload.shape[0], ceil_div(workload.shape[1], 2)), MAX_SIZE)
        yield fitted({"size": size} | given, method)
        while (
            size and "size" not in given and "auto" in find_unit(unit).methods and method != "lift"
        ):
            yield fitted(given | {"size": size}, "rns")
            size //= 2

    choices = chain([] if tight else [fitted(given, method)], smaller())
    first = next(choices)
    return next((x for x in chain([first], choices) if estimates.fits(x, device)), first)


def predict(config: Config, workload: Workload, method: str) -> Prediction:
    if trial := _trial(config, workload):
        return Prediction(trial.cycles, trial.basis or workload.basis, primes=trial.primes)
    return workload.predict(cast(ArrayConfig, config), method)


def simulate(config: Config, workload: Workload, method: str) -> int:
    """The job's cycles on the default engine. A bound is checked against a random system."""
    if trial := _trial(config, workload):
        with open_engine(config) as engine:
            return trial.run(engine)
    given = workload.system if isinstance(workload, MatrixWorkload) else None
    a, b = given or (random_matrix(*workload.shape, workload.magnitude, seed=0), None)
    return linear.solve(a, b, config=config, method=method).cycles.total


def _trial(config: Config, workload: Workload) -> Trial | None:
    """The unit's own job to time, or None if it solves the workload's system."""
    record = find_unit(config.unit)
    if record.methods:
        return None
    if record.trial:
        return record.trial(config, workload.shape[0] * workload.unknowns, workload.magnitude)
    packets = [packet for script in record.stimulus(config, Random(0)) for packet in script]

    def run(engine: UnitModel) -> int:
        return sum(engine.execute(packet).cycles for packet in packets)

    return Trial(run(record.model(config)), run, basis="mean")
