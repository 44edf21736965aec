"""Named designs. A processor fits the board or device of its name."""

from ...support.errors import InputError
from ..binary.config import BinaryConfig
from ..processor.config import ProcessorConfig
from .config import Config

PROCESSORS = {
    "icebreaker": ProcessorConfig(width=8, lanes=2, size=15),
    "ulx3s-85f": ProcessorConfig(lanes=16, size=128, format="fixed:32"),
    "arty-a7": ProcessorConfig(lanes=32, size=128, format="fixed:32"),
    "ecp5-85f": ProcessorConfig(lanes=128, size=256),
}
PRESETS: dict[str, Config] = {
    **PROCESSORS,
    "mceliece348864": BinaryConfig(rows=768, columns=3488, lanes=192, pivots=64),
    "mceliece348864f": BinaryConfig(
        rows=768, columns=3488, lanes=192, pivots=64, pivot_columns=800
    ),
    # These two have the shapes of NIST's second round, which those ending in -r3 supersede.
    "uov-ip": BinaryConfig(polynomial=0x11B, rows=44, columns=45, lanes=45, pivots=5),
    "mayo-1": BinaryConfig(degree=4, rows=78, columns=81, lanes=84, pivots=12, pivot_columns=81),
    "uov-ip-r3": BinaryConfig(polynomial=0x11B, rows=45, columns=46, lanes=50, pivots=5),
    "mayo-1-r3": BinaryConfig(degree=4, rows=80, columns=81, lanes=84, pivots=12, pivot_columns=81),
    "qr-uov-1": BinaryConfig(
        modulus=127, rows=54, columns=55, lanes=56, pivots=2, pivot_columns=55
    ),
}


def find_preset(name: str) -> Config:
    if name not in PRESETS:
        raise InputError(f"there is no preset {name!r}: choose from {', '.join(PRESETS)}")
    return PRESETS[name]
