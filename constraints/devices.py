"""The FPGAs that `synth` knows, with their capacities from the vendors' data sheets."""

from dataclasses import dataclass, fields, replace
from os import PathLike

from ..families.family import Family
from ..families.known import FAMILIES
from ..support.errors import InputError, require_range
from ..support.plain import plain
from .checks import file_or_name, require_line, require_word, settings_of, with_base

DEVICE_VERSION = 1
REFERENCE = "ecp5-85f"


@dataclass(frozen=True, kw_only=True)
class Device:
    """An FPGA's capacity, and what the tools call it.

    `part` describes it to people. `chip`, `package` and `speed` are nextpnr's names, as in `85k`,
    `CABGA381` and 8. For xc7 and xcup (UltraScale+), `chip` is Vivado's part.
    """

    name: str
    family: str
    luts: int
    ffs: int
    dsps: int
    brams: int
    part: str = ""
    chip: str = ""
    package: str = ""
    speed: int = 0

    def __post_init__(self) -> None:
        vars(self).update({name: plain(value) for name, value in vars(self).items()})
        require_word("name", self.name)
        if self.family not in FAMILIES:
            raise InputError(f"family must be one of {', '.join(FAMILIES)}, not {self.family!r}")
        for key, least in {"luts": 1, "ffs": 1, "dsps": 0, "brams": 0, "speed": 0}.items():
            require_range(key, getattr(self, key), least, 10**9)
        require_line("part", self.part)
        for key in ("chip", "package"):
            if getattr(self, key):
                require_word(key, getattr(self, key))
        object.__setattr__(self, "part", self.part or self.name)

    @property
    def cells(self) -> int:
        """Logic cells, which have one LUT each."""
        return self.luts

    @property
    def dsp(self) -> str:
        """The shape of the device's multiplier, as the parameter `dsp` names it."""
        return family_of(self).target.dsp if self.dsps else "none"

    @property
    def route(self) -> tuple[str, ...]:
        """nextpnr's arguments, or nothing if only synthesis is possible."""
        router = family_of(self).router
        if not router or not self.chip:
            return ()
        chip = (word.format(chip=self.chip) for word in router.arguments)
        package = ("--package", self.package) if self.package else ()
        return *chip, *package, *(("--speed", str(self.speed)) if self.speed else ())


def family_of(device: Device) -> Family:
    return FAMILIES[device.family]


def clock_caveat(device: Device) -> str | None:
    """The paths that the device's routed Fmax leaves out, if anything."""
    router = family_of(device).router
    return router.caveat if router else None


DeviceLike = Device | str | PathLike[str]  # the object, a listed name, or a device file


def _ecp5(size: int, cells: int, dsps: int, brams: int, speed: int = 8) -> Device:
    return Device(
        name=f"ecp5-{size}f" + ("" if speed == 8 else f"-{speed}"),
        part=f"LFE5U-{size}F, CABGA381, speed {speed}",
        family="ecp5",
        luts=cells,
        ffs=cells,
        dsps=dsps,
        brams=brams,
        chip=f"{size}k",
        package="CABGA381",
        speed=speed,
    )


def _xilinx(name: str, part: str, family: str, luts: int, dsps: int, brams: int) -> Device:
    """A Xilinx part, which has two flip-flops for each LUT."""
    ffs = 2 * luts
    return Device(name=name, part=part, family=family, luts=luts, ffs=ffs, dsps=dsps, brams=brams)


DEVICES = {
    device.name: device
    for device in (
        _ecp5(85, 83640, 156, 208),
        _ecp5(85, 83640, 156, 208, speed=6),
        replace(
            _ecp5(85, 83640, 156, 208),
            name="ecp5-5g-85f",
            part="LFE5UM5G-85F, CABGA554, speed 8",
            chip="um5g-85k",
            package="CABGA554",
        ),
        _ecp5(45, 43848, 72, 108),
        _ecp5(25, 24288, 28, 56),
        Device(
            name="ice40-up5k",
            part="iCE40UP5K, SG48",
            family="ice40",
            luts=5280,
            ffs=5280,
            dsps=8,
            brams=30,
            chip="up5k",
            package="sg48",
        ),
        Device(
            name="nexus-40",
            part="CrossLink-NX LIFCL-40-9BG400C",
            family="nexus",
            luts=32256,
            ffs=32256,
            dsps=56,
            brams=84,
            chip="LIFCL-40-9BG400C",
        ),
        Device(
            name="gowin-20k",
            part="Gowin GW2AR-LV18QN88C8/I7",
            family="gowin",
            luts=20736,
            ffs=15552,
            dsps=48,
            brams=46,
        ),
        _xilinx("xc7", "Xilinx 7 series, sized as an XC7A100T", "xc7", 63400, 240, 270),
        _xilinx("xc7a200t", "Artix-7 XC7A200T", "xc7", 134600, 740, 730),
        _xilinx(
            "xcvu9p", "Virtex UltraScale+ XCVU9P, without its UltraRAM", "xcup", 1182240, 6840, 4320
        ),
    )
}


def load_device(device: DeviceLike) -> Device:
    """A listed device by its name, or the one that a TOML file describes."""
    if isinstance(device, Device):
        return device
    if isinstance(device, str) and device in DEVICES:
        return DEVICES[device]
    keys = {"base": str} | {f.name: int if f.type is int else str for f in fields(Device)}
    with settings_of(file_or_name("device", device, DEVICES), DEVICE_VERSION, keys) as values:
        return with_base(Device, {"part": ""} | values, DEVICES)
