"""Says beforehand what a job will cost: a long simulation, or a matrix off the fast path."""

from collections.abc import Callable

from ...model.interface.packets import Cycles
from ...model.lift.layout import enlarged, holds, layout, lifting_columns, limb_count
from ...model.processor import plan
from ...model.processor.config import ArrayConfig
from ...sim.engines import simulation_seconds
from ...support.progress import note
from ...support.wording import option
from .job import Job

_LONG_SECONDS = 20
_WORTH_SAYING = 1.5  # times the cycles of a core that would hold the matrix

Cost = Callable[[ArrayConfig], Cycles | None]


def square(job: Job, problem: plan.Problem, prime: int, *, lifts: bool, determinant: bool) -> None:
    """Forecasts a regular system's solve, or a determinant."""
    if lifts and not job.is_simulated:
        return
    config, order = job.config, problem.order
    limbs = limb_count(config, problem.matrix, prime)
    to_lift = lifting_columns(config, order, problem.matrix, prime)

    def cost(config: ArrayConfig, lifts: bool) -> Cycles | None:
        if lifts:
            return plan.by_lift(config, problem, prime, determinant=determinant)
        return plan.by_rns(config, problem, determinant=determinant)

    def best(config: ArrayConfig) -> Cycles | None:
        return cost(config, plan.lifts(config, problem, prime, job.method, determinant=determinant))

    columns = order + problem.rhs * (not determinant)
    if not lifts and config.multiplies and not holds(config, order, columns):
        room = columns if job.method == "rns" else max(columns, to_lift)
        larger = enlarged(config, order, room) or enlarged(config, order, columns)
        _compare(job, _in_blocks(order, columns), best, larger, always=True)
    elif not lifts and job.method != "rns" and not layout(config, order, problem.matrix, prime):
        why = f"order {order} with entries of {limbs} limb{'s' * (limbs > 1)} cannot be lifted"
        why += f" on this core, so {option('method', 'rns')} is used"
        larger = enlarged(config, order, to_lift)
        _compare(job, why, best, larger, always=job.method == "lift")
    _announce(job, lambda config: cost(config, lifts))


def one_prime(job: Job, rows: int, columns: int, *, reduce: bool, alone: bool) -> None:
    """Forecasts one elimination. Unless it is `alone`, the solve after it advises on the size."""

    def cost(config: ArrayConfig) -> Cycles:
        return plan.one_prime_cycles(config, rows, columns, reduce=reduce)

    if alone and job.config.multiplies and not holds(job.config, rows, columns):
        larger = enlarged(job.config, rows, columns)
        _compare(job, _in_blocks(rows, columns), cost, larger, always=True)
    _announce(job, cost)


def _in_blocks(rows: int, columns: int) -> str:
    return f"a {rows} x {columns} matrix does not fit this core, so it is eliminated in blocks"


def _compare(job: Job, why: str, cost: Cost, larger: ArrayConfig | None, *, always: bool) -> None:
    here, there = cost(job.config), larger and cost(larger)
    if not (always or (here and there and here.total > _WORTH_SAYING * there.total)):
        return
    text = f"{why}, in about {here.total:,} cycles" if here else why
    if larger and there:
        now, then = job.config.parameters(), larger.parameters()
        changed = [option(key, then[key]) for key in ("size", "limbs") if then[key] != now.get(key)]
        text += f"; a processor with {' and '.join(changed)} would take {there.total:,}"
    note(text)


def _announce(job: Job, cost: Cost) -> None:
    if not job.is_simulated or (cycles := cost(job.config)) is None:
        return
    job.expect(cycles.total)
    if (seconds := simulation_seconds(job.engine, job.config, cycles.total)) >= _LONG_SECONDS:
        note(
            f"simulating up to {cycles.total:,} cycles on {job.engine} will take about "
            f"{_duration(seconds)}; {option('engine', 'model')} is the quick way to the same answer"
        )


def _duration(seconds: float) -> str:
    units = ("days", 86400), ("hours", 3600), ("minutes", 60), ("seconds", 1)
    name, length = next(unit for unit in units if seconds >= 2 * unit[1])
    return f"{seconds / length:,.0f} {name}"
