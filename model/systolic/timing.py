"""The latencies of `systolic`, which the hardware is built to and the model reads.

A stage's times count from the cycle in which a system's first beat is at its input.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import count

from ...circuits.channels import division_steps
from ...circuits.circuit import Circuit
from ..design import latency
from .config import SystolicConfig, entry_range

SHUFFLE = 4  # from an offset to its word: the address, the RAM's two registers, and the output's
FETCH = 4  # from a system's launch to its first row: the counter, the RAM's two, and the row's
GATHER, SCATTER = 2, 2  # registers on the long wires to and from the shared inverter
SEARCH = 3  # a row's entry is captured, tested for zero, and compared with the best so far
ORDER = 2  # from a stage's plan to its first RAM offset: the beat counter, and the offset
OPERAND = 1  # the register before a circuit or a RAM
SELECT = 1  # the register behind a multiplexer
HOLD = 1  # the register that keeps a header or an inverse while its system passes
COLLECT = 2  # from a row's last beat to its word


def _cycles(circuit: Circuit) -> int:
    return circuit.fastest.latency


@dataclass(frozen=True)
class Timing:
    config: SystolicConfig

    @cached_property
    def entry(self) -> Circuit:
        """The circuit that reduces an input entry."""
        return self.config.residues.entry(*entry_range(self.config))

    @property
    def intake(self) -> int:
        """From a system's first word to the first stage, once all its rows are stored."""
        launch = 1
        return self.config.rows + launch + FETCH + SELECT + _cycles(self.entry)

    @property
    def inverter(self) -> int:
        residues = self.config.residues
        steps = 0 if residues.looks_up else OPERAND + division_steps(residues.width)
        return steps + _cycles(residues.inverse)

    @property
    def decided(self) -> int:
        """When a stage has chosen its pivot."""
        return self.config.turn + SEARCH

    @property
    def planned(self) -> int:
        """When a stage requests the pivot's inverse, and knows the rows' new order."""
        return self.decided + SELECT

    @property
    def _soonest_replay(self) -> int:
        return self.planned + GATHER + self.inverter + SCATTER + HOLD

    @property
    def factor(self) -> int:
        """From a row's entry to the factor by which the pivot row is added to that row."""
        return OPERAND + _cycles(self.config.residues.product) + SELECT

    @property
    def lane(self) -> int:
        return OPERAND + _cycles(self.config.residues.multiply_add)

    @cached_property
    def slack(self) -> int:
        """Cycles that each inverse waits, so that no two stages request one in the same cycle."""
        rows, turn = self.config.rows, self.config.turn
        least = self._soonest_replay + self.factor + self.lane
        return next(
            x for x in count() if len({k * (least + x) % turn for k in range(rows)}) == rows
        )

    @property
    def replayed(self) -> int:
        """When the column leaves its RAM, pivot first, and the pivot's inverse is there."""
        return self._soonest_replay + self.slack

    @property
    def stage(self) -> int:
        return self.replayed + self.factor + self.lane

    @cached_property
    def scaling(self) -> Circuit:
        return self.config.residues.scaling(self.config.bound, multiplies=True)

    @property
    def finish(self) -> int:
        """Through the block behind the last stage: `Signs`, or if exact, `Numerators`."""
        config, signing = self.config, _cycles(self.config.residues.signed)
        if not config.exact:
            return HOLD + signing
        return self.scaled_from + self.factor + OPERAND + _cycles(self.scaling)

    @property
    def scaled_from(self) -> int:
        """When all of a system's rows have come, and its determinant has its sign."""
        return HOLD + max(self.config.turn, _cycles(self.config.residues.signed))

    def digit(self, number: int) -> int:
        """Through one step of the conversion to mixed radix."""
        residues, is_last = self.config.residues, number == len(self.config.primes) - 1
        carrying = 0 if is_last else _cycles(residues.carrying(number))
        return _cycles(residues.digit(number)) + SELECT + carrying

    @property
    def adding(self) -> int:
        """The accumulator's pipeline stages. Its loop takes a turn, with the restart's register."""
        config = self.config
        return min(_cycles(config.residues.adding(config.result_bits)), config.turn - SELECT)

    @cached_property
    def conversion(self) -> int:
        config = self.config
        if not config.exact:
            return 0
        weighing = _cycles(config.residues.weighing(config.result_bits))
        return sum(map(self.digit, range(len(config.primes)))) + weighing + self.adding

    @cached_property
    def latency(self) -> int:
        """From a system's first word in to its last word out, both counted."""
        config = self.config
        first_word, last_beat = 1, config.interval - 1
        inside = self.intake + config.rows * self.stage + self.finish + self.conversion
        return first_word + inside + last_beat + COLLECT + latency.OUTBOX

    @property
    def words_in_flight(self) -> int:
        return (self.latency // self.config.interval + 2) * self.config.reply_words

    def cycles(self, systems: int) -> int:
        return self.latency + (systems - 1) * self.config.interval
