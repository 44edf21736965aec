"""Where a matrix's limbs lie in the store."""

from typing import Any

from amaranth.hdl import Module

from ...model.design import latency
from ...model.processor.config import ArrayConfig
from ..base.contracts import contracts
from ..base.ports import Block, In, Out
from ..base.registers import delay, quiet_for, register
from ..gauss.commands import position


class LimbWalk(Block):
    """Steps through the higher limbs, as `ArrayConfig.limb_corners` lays them out.

    Ports: `restart` goes to the limb that follows the block at column `start`, and `advance` to the
    next. Once `steady`, that limb's corner is at `top` and `first`, and `fits` says whether it and
    all before it fit. Bands lie `edge` rows apart, and are used only if `banded`.
    Latency: `latency.LIMB_RESTART` after a restart, and `latency.LIMB_MOVE` after an advance.
    """

    def __init__(self, config: ArrayConfig) -> None:
        self._config = config
        super().__init__(
            {
                **dict.fromkeys(("order", "start", "edge"), In(position(config))),
                **dict.fromkeys(("banded", "restart", "advance"), In(1)),
                **dict.fromkeys(("top", "first"), Out(position(config))),
                **dict.fromkeys(("fits", "steady"), Out(1)),
            },
            data=["top", "first", "fits"],
        )

    def elaborate(self, platform: Any) -> Module:
        m, config = Module(), self._config
        beside = register(m, "beside", self.first + self.order)
        wraps = register(
            m, "wraps", beside > register(m, "last_first", config.columns - self.order)
        )
        stepping = self.advance | delay(
            m, "restarted", self.restart, latency.LIMB_SETUP, reset=True
        )
        with m.If(stepping):
            m.d.sync += [self.first.eq(beside), self.fits.eq(self.fits & ~wraps)]
        if config.largest_inverse:
            below = register(m, "below", self.top + self.edge)
            has_room = register(
                m, "has_room", below <= register(m, "last_top", config.size - self.order)
            )
            with m.If(stepping & wraps & self.banded & has_room):
                m.d.sync += [self.first.eq(0), self.top.eq(below), self.fits.eq(self.fits)]
        with m.If(self.restart):
            m.d.sync += [self.first.eq(self.start), self.top.eq(0), self.fits.eq(1)]
        m.d.comb += self.steady.eq(
            quiet_for(m, "still", self.restart | stepping, latency.LIMB_MOVE)
        )
        contracts(m).require("the walk advances only when steady", self.steady, when=self.advance)
        return m
