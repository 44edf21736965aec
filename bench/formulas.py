"""Area, latency and clock of formulas, routed on the reference ECP5. Gives the manual's table.

    python bench/formulas.py [--seed N] [ROW ...]

The small rows take under a minute each, and the quartic products several minutes.
"""

import argparse
from typing import NamedTuple

import congrua
from congrua import FormulaConfig
from units import line

DEVICE = "ecp5-85f"
BABY_BEAR = "15*2^27+1"
BUTTERFLY = "t = w*b; u = a + t; v = a - t"
FOUR_PRODUCTS = "y = a0*b0 + a1*b1 + a2*b2 + a3*b3"
# Both quartic formulas multiply a0 + a1 t + a2 t^2 + a3 t^3 by its like in b, where t^4 = 11.
SCHOOLBOOK = """
    c0 = a0*b0 + 11*(a1*b3 + a2*b2 + a3*b1)
    c1 = a0*b1 + a1*b0 + 11*(a2*b3 + a3*b2)
    c2 = a0*b2 + a1*b1 + a2*b0 + 11*a3*b3
    c3 = a0*b3 + a1*b2 + a2*b1 + a3*b0
"""
# Two levels of Karatsuba's step take nine products: three each for the low halves (l), the high
# halves (h) and the halves' sums (m).
KARATSUBA = """
    l0 = a0*b0; l2 = a1*b1; l1 = (a0 + a1)*(b0 + b1) - l0 - l2
    h0 = a2*b2; h2 = a3*b3; h1 = (a2 + a3)*(b2 + b3) - h0 - h2
    r0 = a0 + a2; r1 = a1 + a3; s0 = b0 + b2; s1 = b1 + b3
    m0 = r0*s0; m2 = r1*s1; m1 = (r0 + r1)*(s0 + s1) - m0 - m2
    c0 = l0 + 11*(m2 - l2 - h2 + h0)
    c1 = l1 + 11*h1
    c2 = l2 + m0 - l0 - h0 + 11*h2
    c3 = m1 - l1 - h1
"""


class Row(NamedTuple):
    modulus: str
    expression: str

    @property
    def config(self) -> FormulaConfig:
        return FormulaConfig(modulus=self.modulus, expression=self.expression)


FORMULAS = {
    "times-11": Row(BABY_BEAR, "y = 11*x"),
    "butterfly-3329": Row("3329", BUTTERFLY),
    "butterfly-8380417": Row("8380417", BUTTERFLY),
    "four-products": Row(BABY_BEAR, FOUR_PRODUCTS),
    "power-5": Row("2^31-1", "y = x^5"),
    "power-7": Row(BABY_BEAR, "y = x^7"),
    "butterfly-goldilocks": Row("2^64-2^32+1", BUTTERFLY),
    "quartic": Row(BABY_BEAR, SCHOOLBOOK),
    "quartic-karatsuba": Row(BABY_BEAR, KARATSUBA),
}


def measure(name: str, seed: int) -> None:
    row = FORMULAS[name]
    config = row.config
    found = congrua.synthesize(config, DEVICE, route=True, seed=seed)
    area = found.area
    sizes = f"{area.luts:,}", f"{area.ffs:,}", area.dsps
    line(name, row.modulus, *sizes, config.stages, f"{found.fmax_mhz:.0f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(FORMULAS)}")
    parser.add_argument("--seed", type=int, default=1, help="the placer's seed")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.rows if name not in FORMULAS]:
        parser.error(f"there is no row {unknown[0]}; the rows are {', '.join(FORMULAS)}")
    line("Row", "Modulus", "LUTs", "FFs", "DSPs", "Latency", "MHz")
    line(*["---"] * 7)
    for name in arguments.rows or FORMULAS:
        measure(name, arguments.seed)
