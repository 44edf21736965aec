"""The golden model of `binary`, word for word and cycle for cycle."""

import numpy as np

from ..interface.protocol_model import Outcome, Payload, ProtocolModel
from . import bits, cycles
from .config import WORD_BITS, BinaryConfig
from .elimination import Reduced, eliminated, reduced
from .protocol import from_words, identity_words, to_words


class BinaryModel(ProtocolModel):
    """The model of the commands. `found` is the last reduced form, with its rows as words."""

    config: BinaryConfig
    found: Reduced

    def _words(self, payload: Payload, rows: int, columns: int) -> np.ndarray:
        length = self.config.row_words(columns)
        return np.array(payload.words(rows * length), "<u4").reshape(rows, length)

    def _take(self, payload: Payload, rows: int, columns: int) -> np.ndarray:
        config, words = self.config, self._words(payload, rows, columns)
        if config.entry_bits == 1:  # the words are packed bits already
            words[:, -1] &= np.uint32((1 << WORD_BITS) - 1 >> -columns % WORD_BITS)
            work = bits.as_words(words.view(np.uint8), 8)
            pivots = bits.eliminate(work)
            form = work.view("<u4")[: len(pivots), : words.shape[1]]
            self.found = Reduced(form, pivots, int(len(pivots) == rows))
        else:
            found = reduced(config.field, from_words(words, config.entry_bits, columns))
            self.found = found._replace(rows=to_words(found.rows, config.entry_bits))
        return self.found.rows

    def _erase(self, payload: Payload) -> Outcome:
        vars(self).pop("found", None)
        return [], cycles.erase(self.config)

    def _echelon(self, payload: Payload, rows: int, columns: int, pivot_columns: int) -> Outcome:
        config = self.config
        matrix = from_words(self._words(payload, rows, columns), config.entry_bits, columns)
        work, pivots, det = eliminated(config.field, matrix, pivot_columns)
        self.found = Reduced(to_words(work, config.entry_bits), pivots, det)
        words = np.roll(self.found.rows, -len(pivots), axis=0).ravel().tolist()
        return [len(pivots), det, *words], cycles.echelon(config, rows, columns, pivot_columns)

    def _reduce(self, payload: Payload, rows: int, columns: int) -> Outcome:
        words, (_, pivots, det) = self._take(payload, rows, columns), self.found
        results = [len(pivots), det, *pivots, *words.ravel().tolist()]
        return results, cycles.reduce(self.config, rows, columns, pivots)

    def _systematic(self, payload: Payload, rows: int, columns: int, abort: int) -> Outcome:
        config = self.config
        words = self._take(payload, rows, columns)[:, identity_words(config, rows) :]
        leading = sum(row == column for row, column in enumerate(self.found.pivots))
        if abort and leading < rows:
            return [0], cycles.systematic(config, rows, columns, leading)
        spent = cycles.systematic(config, rows, columns)
        if leading < rows:
            return [0] * (1 + rows * words.shape[1]), spent
        return [self.found.det, *words.ravel().tolist()], spent
