"""The time that `prove` takes on one core, in seconds of CPU. Gives the manual's table.

    python bench/proofs.py [short | long | run-time | tables]

`tables` proves every design that has a built-in modulus in the tables of arithmetic.md and
formulas.md. The time includes building the circuit and lowering it to cells.
"""

import argparse
import os
import sys
from collections.abc import Iterator
from contextlib import suppress

import mulmod
from formulas import FORMULAS

import congrua
from congrua import Config, InputError, MacConfig, MulmodConfig
from congrua.circuits.reductions.choice import REDUCTIONS
from congrua.constraints.devices import load_device
from units import line

BLS12_381 = (0xD201000000010000 + 1) ** 2 * (0xD201000000010000**4 - 0xD201000000010000**2 + 1) // 3
BLS12_381 -= 0xD201000000010000
SHORT = "3329", "2^64-2^32+1", "2^64-59", "0xC96C5795D7870F43"
LONG = "2^255-19", BLS12_381


def with_each_reduction(*jobs: dict[str, object]) -> Iterator[Config]:
    for job in jobs:
        for reduction in REDUCTIONS:
            with suppress(InputError):  # a reduction that does not apply
                yield MulmodConfig(**job, reduction=reduction)


def tables() -> Iterator[Config]:
    for modulus in mulmod.MODULI:
        yield from (MulmodConfig(modulus=modulus, dsp=load_device(x).dsp) for x in mulmod.DEVICES)
    yield from with_each_reduction({"modulus": 3329})
    for device, job, latency in mulmod.OTHERS:
        for stages in dict.fromkeys([None, latency]) if "modulus" in job else ():
            yield MulmodConfig(**job, dsp=load_device(device).dsp, stages=stages)
    yield MacConfig(modulus=3329, lanes=16, reducers=16)
    yield MacConfig(modulus=3329, lanes=1)
    yield from (row.config for row in FORMULAS.values())


GROUPS = {
    "short": lambda: with_each_reduction(*({"modulus": p} for p in SHORT)),
    "long": lambda: with_each_reduction(*({"modulus": p} for p in LONG)),
    "run-time": lambda: with_each_reduction(*({"width": w} for w in (18, 32, 64))),
    "tables": tables,
}


def cpu_seconds() -> float:
    """With those of the Yosys that lowers a design, which is another process."""
    return sum(os.times()[:4])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("group", nargs="?", default="short", choices=GROUPS)
    line("Design", "Lemmas", "Seconds", "Verdict")
    failures, started = 0, cpu_seconds()
    for config in GROUPS[parser.parse_args().group]():
        proof = congrua.prove(config)
        seconds, started = cpu_seconds() - started, cpu_seconds()
        design = " ".join(f"{config.unit} {config.flags()}".split())
        line(design, f"{proof.lemmas:,}", f"{seconds:.1f}", proof.failure or "proved")
        failures += not proof.proved
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
