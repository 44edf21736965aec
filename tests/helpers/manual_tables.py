"""The tables that the manual's protocol page must hold. Run this to print the commands' tables."""

from congrua import Layout, ProcessorConfig
from congrua.flow.render import render
from congrua.model.interface import protocol


def protocol_tables() -> str:
    """The tables of the manual's protocol page."""
    commands = protocol.commands(ProcessorConfig(format="fixed:4"))
    return render(
        "commands.md",
        config=None,
        commands=commands,
        statuses=protocol.STATUS_MEANINGS,
        safe_vectors=protocol.SAFE_VECTORS,
    )


def layout_table(layout: Layout) -> str:
    """The manual's table of a link's header."""
    rows = (
        f"| {field.bits // 8} | `{field.name}` | {field.meaning} |\n" for field in layout.fields
    )
    return "| Bytes | Field | Meaning |\n|---|---|---|\n" + "".join(rows)


if __name__ == "__main__":
    print(protocol_tables(), end="")
