"""The record of `lift`."""

from ..model.lift.stimulus import LiftingStimulus
from ..model.processor.config import LiftConfig
from .cores import core_record, matrix_stimulus

LIFT = core_record(
    config=LiftConfig,
    title="A one-modulus lifting engine for exact linear systems",
    **matrix_stimulus(LiftingStimulus),
    test_configs=(
        LiftConfig(lanes=4, size=9),
        LiftConfig(width=5, lanes=3, reducers=3, size=4, limbs=3, reduction="barrett"),
    ),
    methods=("lift",),
)
