"""Runs one block on Amaranth's simulator, a cycle at a time, with no `async` in the tests."""

from types import SimpleNamespace

from amaranth.hdl import ClockDomain, Module
from amaranth.sim import Simulator


class Clocked:
    """`set` gives inputs, which hold until they are set again, and `tick` ends the cycle."""

    def __init__(self, block, *watched):
        """Each valid item of the `watched` flows is kept in `seen`, with the cycle that had it."""
        self.cycle, self.seen = 0, [[] for _ in watched]
        self._watched, self._action = watched, None
        m = Module()
        m.domains.sync = ClockDomain()
        m.submodules.block = block
        self._simulator = Simulator(m)
        self._simulator.add_clock(1e-8)
        self._simulator.add_testbench(self._serve)

    async def _serve(self, context):
        while True:
            await context.delay(0)
            if self._action is not None:
                self._result = await self._action(context)
                self._action = None

    def _do(self, action):
        self._action = action
        while self._action is not None:
            self._simulator.advance()
        return self._result

    def set(self, ports, **values):
        async def action(context):
            for name, value in values.items():
                context.set(getattr(ports, name), value)

        self._do(action)

    def put(self, signal, value):
        self.set(SimpleNamespace(signal=signal), signal=value)

    def get(self, signal):
        async def action(context):
            return context.get(signal)

        return self._do(action)

    def tick(self, cycles=1):
        async def action(context):
            for _ in range(cycles):
                for flow, seen in zip(self._watched, self.seen, strict=True):
                    if context.get(flow.valid):
                        names = flow.signature.members
                        fields = {name: context.get(getattr(flow, name)) for name in names}
                        seen.append(SimpleNamespace(cycle=self.cycle, **fields))
                await context.tick()
                self.cycle += 1

        self._do(action)

    def send(self, flow, **fields):
        """One item, in this cycle. The fields that are not given are zero."""
        self.set(flow, **dict.fromkeys(flow.signature.members, 0) | fields | {"valid": 1})
        self.tick()
        self.set(flow, valid=0)

    def until(self, signal, limit=1000):
        for _ in range(limit):
            if self.get(signal):
                return
            self.tick()
        raise AssertionError(f"{signal!r} stayed low for {limit} cycles")
