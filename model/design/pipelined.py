"""What the configs of `mulmod` and `formula` share: each is one circuit between the streams."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ...circuits.circuit import Circuit
from ...circuits.program import Value
from ...circuits.scheduler import Schedule
from ...circuits.specification import Equals
from ...support.errors import require_range
from ..interface.packets import Layout
from .config import AUTOMATIC, Config

MAX_WIDTH = 512  # bits of a modulus
MAX_STAGES = 10_000


class PipelinedConfig(Config):
    """A unit that gives a word for each word, `stages` cycles later.

    Its circuit has a port for each of the layouts' entries.
    """

    stages: int

    if TYPE_CHECKING:

        @property
        def input_layout(self) -> Layout: ...

        @property
        def output_layout(self) -> Layout: ...

    @property
    def circuit(self) -> Circuit:
        raise NotImplementedError

    @property
    def specification(self) -> tuple[Sequence[Equals], Sequence[Value]]:
        """What each output must be, and the program's values that those claims refer to."""
        raise NotImplementedError

    @property
    def input_ranges(self) -> Mapping[str, tuple[int, int]]:
        """The permitted numbers of each field that may not hold all that its bits can."""
        return {}

    @property
    def schedule(self) -> Schedule:
        return self.circuit.schedule(self.stages)

    def cycles(self, words: int) -> int:
        """From a packet's first word in to its last word out, if nothing stalls."""
        return words + self.stages

    def _settle_stages(self) -> None:
        if self.stages is AUTOMATIC:
            self.settle("stages", self.circuit.fastest.latency)
        require_range("stages", self.stages, 1, MAX_STAGES)
