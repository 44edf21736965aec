"""The record of `gauss`."""

from ..model.gauss.stimulus import ArrayStimulus
from ..model.processor.config import GaussConfig
from .cores import core_record, matrix_stimulus

GAUSS = core_record(
    config=GaussConfig,
    title="An array for Gauss elimination modulo run-time primes",
    **matrix_stimulus(ArrayStimulus),
    test_configs=(
        GaussConfig(size=18),
        GaussConfig(width=4, lanes=1, channels=2, size=3),
        GaussConfig(width=9, lanes=5, reducers=2, channels=3, size=7),
        GaussConfig(width=37, lanes=2, reducers=2, size=3, dsp="25x18"),
    ),
    methods=("rns",),
)
