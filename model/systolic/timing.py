"""When each thing happens in `systolic`. The hardware is built to these, and the model reads them.

A stage's times count from the cycle in which a system's first beat is at its input.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import count

from ...circuits.channels import division_steps
from ...circuits.circuit import Circuit
from ...support.rounding import ceil_log2
from ..design import latency
from .config import SystolicConfig

SHUFFLE = 4  # from an offset to its word: the address, the RAM's two registers, and one more
FETCH = 4  # likewise, from a system's launch to its first row
GATHER, SCATTER = 2, 2  # registers on the long wires to and from the inverter that stages share
LANE_REGISTERS = 1  # of a lane's own, before its circuit
COLLECT = 2  # from a row's last beat to its word
LONGEST_IN_REGISTERS = 16  # cycles of a delay. A longer one takes a RAM


def waiting_systems(config: SystolicConfig) -> int:
    """The intake's room. Small systems come so fast that more are on their way through it."""
    return 8 if config.rows < 8 else 4


def shuffle_depth(config: SystolicConfig, cycles: int) -> int:
    """A row that is passed over waits a row's beats longer."""
    return 1 << ceil_log2(cycles + config.fold)


def _cycles(circuit: Circuit) -> int:
    return circuit.fastest.latency


@dataclass(frozen=True)
class Timing:
    config: SystolicConfig

    @cached_property
    def entry(self) -> Circuit:
        bits, signed = self.config.entry_bits, self.config.exact
        low = -(1 << bits - 1) if signed else 0
        return self.config.residues.entry(low, low + (1 << bits) - 1)

    @property
    def intake(self) -> int:
        """From a system's first word to the first stage: its rows, their count, and the launch."""
        choosing_a_beat = 1
        return self.config.rows + 1 + FETCH + choosing_a_beat + _cycles(self.entry)

    @property
    def inverter(self) -> int:
        residues = self.config.residues
        steps = 0 if residues.looks_up else 1 + division_steps(residues.width)
        return steps + _cycles(residues.inverse)

    @property
    def decided(self) -> int:
        """The last row's entry is taken, tested and compared with those before it."""
        return self.config.turn + 3

    @property
    def factor(self) -> int:
        """From the entry of a row to the factor for it: operands, a product, and its register."""
        return 1 + _cycles(self.config.residues.product) + 1

    @property
    def lane(self) -> int:
        return LANE_REGISTERS + _cycles(self.config.residues.multiply_add)

    @cached_property
    def slack(self) -> int:
        """Cycles that each inverse waits, so that no two stages ever ask for one together."""
        rows, turn = self.config.rows, self.config.turn
        return next(
            slack
            for slack in count()
            if len({k * self._stage(slack) % turn for k in range(rows)}) == rows
        )

    @property
    def service(self) -> int:
        """From a stage's request to its inverse."""
        return GATHER + self.inverter + self.slack + SCATTER

    def _replayed(self, slack: int) -> int:
        asking, holding = 1, 1
        return self.decided + asking + GATHER + self.inverter + slack + SCATTER + holding

    def _stage(self, slack: int) -> int:
        return self._replayed(slack) + self.factor + self.lane

    @property
    def replayed(self) -> int:
        """The rows' entries come again, the pivot's first, and its inverse is there."""
        return self._replayed(self.slack)

    @property
    def stage(self) -> int:
        return self._stage(self.slack)

    @cached_property
    def scaling(self) -> Circuit:
        return self.config.residues.scaling(self.config.bound, multiplies=True)

    @property
    def finish(self) -> int:
        """Modulo one prime, only signs are left to mend. Otherwise the last row comes first."""
        config, signing = self.config, _cycles(self.config.residues.signed)
        if not config.exact:
            return 1 + signing
        return self.scaled_from + self.factor + LANE_REGISTERS + _cycles(self.scaling)

    @property
    def scaled_from(self) -> int:
        """When all of a system's rows have come, and its determinant has its sign."""
        return 1 + max(self.config.turn, _cycles(self.config.residues.signed))

    def digit(self, number: int) -> int:
        """Through one step of the conversion to mixed radix."""
        residues, is_last = self.config.residues, number == len(self.config.primes) - 1
        carrying = 0 if is_last else _cycles(residues.carrying(number))
        return _cycles(residues.digit(number)) + 1 + carrying

    @property
    def adding(self) -> int:
        """The sum goes round in a turn, of which its restart takes a cycle."""
        return min(
            _cycles(self.config.residues.adding(self.config.result_bits)), self.config.turn - 1
        )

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
        last_beat = config.interval - 1
        inside = self.intake + config.rows * self.stage + self.finish + self.conversion
        return inside + last_beat + COLLECT + latency.OUTBOX + 1

    @property
    def words_in_flight(self) -> int:
        return (self.latency // self.config.interval + 2) * self.config.reply_words

    def cycles(self, systems: int) -> int:
        return self.latency + (systems - 1) * self.config.interval
