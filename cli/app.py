"""The `congrua` command."""

from contextlib import nullcontext
from itertools import pairwise
from typing import Annotated, Any

from typer import Exit, Option, Typer
from typer.main import get_command

from .. import __version__
from ..support.progress import listening
from ..support.wording import spelling
from ..units.registry import UNITS, installed_units
from . import boards, explore, hardware, linear, prove, rational, regress, study
from .console import Notes, only_json
from .flags import Records, flattened

# These take a unit, and have its flags.
_FOR_UNITS = hardware.generate, prove.prove, regress.regress, hardware.synth, explore.explore


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"congrua {__version__}")
        raise Exit


def _root(
    _: Annotated[
        bool, Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Generate, simulate and size FPGA processors that solve linear systems exactly."""


def make_app(shown: Records = (), hidden: Records = ()) -> Typer:
    app = Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    app.add_typer(linear.app)
    app.add_typer(rational.app, name="rational")
    for_units = Typer()
    for command in _FOR_UNITS:
        for_units.command()(flattened(command, shown, [*UNITS.values(), *hidden]))
    app.add_typer(for_units)
    app.add_typer(boards.app)
    app.add_typer(study.app, name="study")
    return app


app = make_app()


def _takes_a_unit(arguments: list[str]) -> bool:
    return bool(arguments) and arguments[0] in [command.__name__ for command in _FOR_UNITS]


def _app_for(arguments: list[str]) -> Typer:
    """A command's flags depend on its units, so those are found before the line is parsed."""
    if not _takes_a_unit(arguments):
        return app
    units = installed_units()
    command: Any = get_command(app)
    options = command.commands[arguments[0]].params
    with_value = {flag for x in options if not getattr(x, "is_flag", True) for flag in x.opts}
    named = [
        units[word]
        for before, word in pairwise(arguments)
        if word in units and before not in with_value
    ]
    return make_app(named, [] if named else list(units.values()))


def _tidied(command: Any) -> Any:
    """Typer would show a type after each switch, though it takes no value."""
    for option in command.params:
        if getattr(option, "is_flag", False):
            option.metavar = ""
    plain = command.get_help_option

    def help_option(context: Any) -> Any:
        if option := plain(context):
            option.metavar = ""
        return option

    command.get_help_option = help_option
    for child in getattr(command, "commands", {}).values():
        _tidied(child)
    return command


def run(arguments: list[str]) -> None:
    has_plug_ins = _takes_a_unit(arguments) and not {"-h", "--help"} & set(arguments)
    with (
        only_json() if has_plug_ins and "--json" in arguments else nullcontext(),
        spelling(flags=True),
        listening(Notes()),
    ):
        _tidied(get_command(_app_for(arguments)))(arguments, prog_name="congrua")
