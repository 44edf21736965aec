"""What a circuit is meant to compute, in a form that the prover takes."""

from collections.abc import Mapping
from typing import NamedTuple

from .hints import Expression
from .program import Value
from .words import Word


class Given(NamedTuple):
    """A promise about the inputs: a polynomial in them is at least 0, or is 0 modulo `modulus`.

    In the second case, hints refer to it as the equation of the input that it `defines`.
    """

    text: str
    value: Expression
    modulus: int = 0
    defines: Word | None = None


class Equals(NamedTuple):
    """An `output` equals a `value`: a polynomial in the input ports, or a value of a program.

    With a `modulus`, the output is from 0 to below that, and `times` the output is congruent to the
    value. The claim is for inputs that meet what is `given`, `when` these ports have these numbers.
    """

    output: str
    value: Expression | Value
    modulus: int | Word = 0
    times: int = 1
    when: Mapping[str, int] = {}
    given: tuple[Given, ...] = ()
