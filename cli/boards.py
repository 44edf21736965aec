"""emulate and build."""

from contextlib import ExitStack, suppress
from dataclasses import replace
from threading import Event
from typing import Annotated, cast

from typer import Option, Typer

from ..constraints.boards import BOARDS, load_board
from ..constraints.devices import clock_caveat
from ..model.interface.link import DEFAULT_BAUD
from ..model.processor.config import ProcessorConfig
from .console import print_json, reporting, say
from .flags import Hardware, with_flags
from .options import Folder, Json, Seed

app = Typer()


@app.command()
@with_flags("processor", hidden=["binary"])
def emulate(
    hardware: Hardware,
    udp: Annotated[
        bool, Option("--udp", help="With its network link on loopback, not its UART.")
    ] = False,
) -> None:
    """Simulate a processor on a board, and print the value for --port."""
    from ..sim.board import simulated_board
    from ..sim.network import simulated_network

    board = simulated_network if udp else simulated_board
    with ExitStack() as stack:
        with reporting():
            port = stack.enter_context(board(cast(ProcessorConfig, hardware.for_unit("processor"))))
        print(port, flush=True)
        say("The simulated board is running. Stop it with Ctrl-C.")
        with suppress(KeyboardInterrupt):
            Event().wait()


@app.command()
@with_flags("processor", hidden=["binary"])
def build(
    board: Annotated[
        str, Option(metavar="NAME", help=f"One of {', '.join(BOARDS)}, or a TOML file.")
    ],
    output: Folder,
    hardware: Hardware,
    baud: Annotated[int, Option(help="The UART's rate.")] = DEFAULT_BAUD,
    ip: Annotated[
        str | None, Option(metavar="ADDRESS", help="The IPv4 address of a board with Ethernet.")
    ] = None,
    seed: Seed = 1,
    as_json: Json = False,
) -> None:
    """Build a processor and its link for a board: its preset, unless flags say otherwise."""
    from ..flow.fpga import bitstream

    target = load_board(board)
    if hardware.config is None:
        hardware = replace(hardware, preset=hardware.preset or target.preset)
    config = cast(ProcessorConfig, hardware.for_unit("processor"))
    with reporting():
        built = bitstream.build(target, output, config, baud=baud, seed=seed, ip=ip)
    if as_json:
        figures = built.area.figures() | {"fmax_mhz": built.fmax_mhz} if built.area else {}
        paths = {
            "files": list(map(str, built.files)),
            "bitstream": built.bitstream and str(built.bitstream),
        }
        print_json(
            paths
            | figures
            | {"clock_mhz": built.clock_mhz, "commands": built.commands, "port": built.port}
            | {"clocks": built.clocks}
        )
        return
    if built.bitstream:
        say(
            f"{built.bitstream} meets timing at {built.clock_mhz} MHz (up to {built.fmax_mhz}). "
            "Load it with:"
        )
    else:
        say(f"Wrote the sources to {output}. Vivado was not run; to build and load the bitstream:")
    print(*built.commands, sep="\n")
    if built.bitstream and (caveat := clock_caveat(target.device)):
        say(f"note: {caveat}")
    if target.has_ethernet:
        say(f"Then: congrua solve A --port {built.port}")
        say("note: the link has no authentication, so keep the board on a network that you trust")
    elif target.port:
        rate = "" if baud == DEFAULT_BAUD else f" --baud {baud}"
        say(
            f"Its port on Linux is usually {target.port}: congrua solve A --port "
            f"{target.port}{rate}"
        )
