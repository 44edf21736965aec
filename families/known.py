"""The families by name, and the targets by the name of their DSP."""

from ..support.errors import InputError
from ..support.wording import excerpt, option
from .ecp5 import ECP5
from .family import Target
from .gowin import GOWIN
from .ice40 import ICE40
from .nexus import NEXUS
from .xc7 import XC7
from .xcup import XCUP

FAMILIES = {"ecp5": ECP5, "ice40": ICE40, "xc7": XC7, "xcup": XCUP, "nexus": NEXUS, "gowin": GOWIN}
TARGETS = {
    target.dsp: target
    for target in (ECP5.target, XC7.target, XCUP.target, ECP5.target._replace(long=0, short=0))
}
USUAL_DSP, DSP_BITS = ECP5.target.dsp, ECP5.target.short


def find_target(dsp: object) -> Target:
    dsp = USUAL_DSP if dsp is None else dsp
    if not isinstance(dsp, str) or dsp not in TARGETS:
        raise InputError(
            f"{option('dsp')} must be one of {', '.join(TARGETS)}, not {excerpt(str(dsp))}"
        )
    return TARGETS[dsp]
