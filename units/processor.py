"""The record of `processor`."""

from ..model.lift.stimulus import LiftingStimulus
from ..model.processor.config import ProcessorConfig
from .cores import core_record, matrix_stimulus

PROCESSOR = core_record(
    config=ProcessorConfig,
    title="A processor for exact linear systems",
    **matrix_stimulus(LiftingStimulus),
    test_configs=(
        ProcessorConfig(width=7, lanes=18, size=6),  # with relays, and room to keep its matrix
        ProcessorConfig(width=12, lanes=2, channels=2, size=5, limbs=2, format="floating:9"),
    ),
    methods=("auto", "rns", "lift"),
)
