"""What the parser offers to the blocks that carry out commands."""

from typing import TYPE_CHECKING, Any

from amaranth.hdl import Const, Module, Signal, Value, signed
from amaranth.lib.wiring import Signature

from ...model.interface import protocol
from ...model.interface.protocol import Command, CoreConfig
from ..base.ports import Block, FlowSignature, In, Out
from ..base.registers import any_of


class RequestSignature(Signature):
    """The running command, as the parser sees it. A handler drives zeros while it is idle."""

    def __init__(self, config: CoreConfig) -> None:
        self.config, self.commands = config, protocol.commands(config)
        # A register has one bit more than its widest argument, set if any higher one was.
        widths: dict[int, int] = {}
        for command in self.commands:
            for k, argument in enumerate(command.arguments):
                widths[k] = max(widths.get(k, 1), argument.high(config).bit_length())
        self.argument_count = len(widths)
        super().__init__(
            {
                "start": Out(1),  # for one cycle, after the arguments have passed their checks
                **{_flag(command): Out(1) for command in self.commands},
                **{f"argument_{k}": Out(width + 1) for k, width in widths.items()},
                "offered": Out(1),  # `word` is the payload's next, or past its end, zero
                "word": Out(config.word_bits),
                "number": Out(signed(config.width)),  # the same word as an entry
                "take": In(1),  # that word is used up, if it is offered
                "take_number": In(1),  # a `take` of a word that must fit `width` bits
                "room": Out(1),  # backpressure: results may be started only while this is high
                "result": In(FlowSignature(word=config.word_bits)),
                "computing": In(1),  # marks the cycles that are more than transfer
                "done": In(1),  # for one cycle, with the `status`
                "status": In(range(len(protocol.Status))),
            }
        )

    def create(self, *, path: Any = None, src_loc_at: int = 0) -> Any:
        return Request(self)


def _flag(command: Command) -> str:
    return f"is_{command.name.lower()}"


class Request:
    """The signals of a `RequestSignature`, and ways to ask about them."""

    def __init__(self, signature: RequestSignature) -> None:
        self.signature = signature
        vars(self).update(signature.members.create())
        # What the parser holds in these is data, which reset leaves alone.
        for name in [name for name in signature.members if name.startswith(("is_", "argument_"))]:
            setattr(self, name, Signal(signature.members[name].shape, name=name, reset_less=True))
        self.selected = {command: getattr(self, _flag(command)) for command in signature.commands}
        self.registers = [getattr(self, f"argument_{k}") for k in range(signature.argument_count)]
        self._config = signature.config

    if TYPE_CHECKING:

        def __getattr__(self, signal: str) -> Any: ...

    def starts(self, *commands: Command) -> Value:
        return self.start & self.runs(*commands)

    def runs(self, *commands: Command) -> Value:
        """Whether one of these commands is selected. One that the core lacks never is."""
        return any_of([self.selected[c] for c in commands if c in self.selected] or [Const(0)])

    def argument(self, command: Command, name: str) -> Value:
        k = command.position(name)
        return self.registers[k][: max(command.arguments[k].high(self._config).bit_length(), 1)]


class Handler(Block):
    """A block that carries out commands, with a `request` from the parser and the given `ports`."""

    def __init__(self, config: Any, **ports: Any) -> None:
        self._config = config
        super().__init__({"request": In(RequestSignature(config)), **ports})

    def _emit(self, m: Module, valid: Value, word: Value) -> None:
        with m.If(valid):
            m.d.comb += self.request.result.send(word=word)
