"""The ports and the timing of a bare pipeline, for its testbench, datasheet and constraints."""

from collections.abc import Sequence
from typing import NamedTuple

from ...model.interface.packets import Layout


class Step(NamedTuple):
    """One enabled clock edge: the input word there, and the output word, if one is due by then."""

    given: int
    expected: int | None


class Bare(NamedTuple):
    """A bare pipeline as its golden model describes it.

    The testbench knows its timing only from `steps`, and the datasheet only from `timing`.
    """

    inputs: Layout
    outputs: Layout
    latency: int

    def steps(self, words: Sequence[int], results: Sequence[int]) -> list[Step]:
        """The edges that take these words in and bring their results out."""
        given = [*words, *[words[-1]] * self.latency]
        return list(map(Step, given, [*[None] * self.latency, *results]))

    @property
    def timing(self) -> str:
        return (
            f"The latency is {self.latency}, and the initiation interval is 1, both in rising "
            "edges of `clk` at which `enable` is high. Each such edge takes the inputs. Counting "
            f"that one as the first, their results are on the outputs after "
            f"edge {self.latency}."
        )
