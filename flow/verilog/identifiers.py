"""Names that every Verilog and SystemVerilog tool accepts."""

import re
from collections.abc import Iterable

from ...families.known import FAMILIES
from ...support.errors import InputError
from ...support.wording import option

MAX_NAME = 100

# IEEE 1800-2017 annex B, which includes Verilog-2005's, then words that common tools reserve.
KEYWORDS = frozenset(
    """
    accept_on alias always always_comb always_ff always_latch and assert assign assume automatic
    before begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle
    checker class clocking cmos config const constraint context continue cover covergroup
    coverpoint cross deassign default defparam design disable dist do edge else end endcase
    endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface
    endmodule endpackage endprimitive endprogram endproperty endspecify endsequence endtable
    endtask enum event eventually expect export extends extern final first_match for force foreach
    forever fork forkjoin function generate genvar global highz0 highz1 if iff ifnone ignore_bins
    illegal_bins implements implies import incdir include initial inout input inside instance int
    integer interconnect interface intersect join join_any join_none large let liblist library
    local localparam logic longint macromodule matches medium modport module nand negedge nettype
    new nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed parameter
    pmos posedge primitive priority program property protected pull0 pull1 pulldown pullup
    pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real
    realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1
    s_always s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal
    showcancelled signed small soft solve specify specparam static string strong strong0 strong1
    struct super supply0 supply1 sync_accept_on sync_reject_on table tagged task this throughout
    time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef
    union unique unique0 unsigned until until_with untyped use uwire var vectored virtual void wait
    wait_order wand weak weak0 weak1 while wildcard wire with within wor xnor xor
    bool mailbox process semaphore std wone wreal
    """.split()  # noqa: SIM905
)


def check_name(name: str) -> None:
    """Refuses a module name that is not a plain identifier."""
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) or len(name) > MAX_NAME:
        raise InputError(
            f"{option('name')} {name!r} is not a legal identifier: use up to {MAX_NAME} ASCII "
            "letters, digits and underscores, and do not start with a digit"
        )
    if name in KEYWORDS:
        raise InputError(
            f"{option('name')} {name!r} is a Verilog or SystemVerilog keyword: choose another"
        )
    if name == "TOP":
        raise InputError(
            f"{option('name')} 'TOP' is what Verilator calls its own top: choose another"
        )
    if cells := [key for key, family in FAMILIES.items() if family.has_cell(name)]:
        raise InputError(
            f"{option('name')} {name!r} is also a primitive of {cells[0]} FPGAs: choose another"
        )


def check_ports(names: Iterable[str]) -> None:
    """Refuses a field whose port could not have the same name in Verilog."""
    for name in names:
        if name in KEYWORDS:
            raise InputError(f"the field {name!r} is a Verilog or SystemVerilog keyword: rename it")
        if not re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", name):
            raise InputError(
                f"the field {name!r} cannot be a port, whose name has ASCII letters and digits, "
                "with single underscores between them: rename it"
            )


def check_unused(name: str, verilog: str) -> None:
    """Refuses a top module that has a port of its own name, as Verilator would."""
    top = re.search(rf"(?ms)^module {name}\b(.*?)^endmodule", verilog)
    port = rf"\b(input|output) (wire |reg )?(signed )?(\[[^]]*\] )?{name}\b"
    if top and re.search(port, top[1]):
        raise InputError(
            f"{option('name')} {name!r} is also the name of one of its ports: choose another"
        )


class Namespace:
    """Hands out distinct legal identifiers that resemble the ones asked for."""

    def __init__(self) -> None:
        self._taken = set(KEYWORDS)

    def claim(self, wanted: str) -> str:
        stem = re.sub(r"\W+|__+", "_", re.sub(r"\$\d+", "", wanted)).strip("_") or "net"
        name, count = stem, 1
        while name in self._taken:
            count += 1
            name = f"{stem}_{count}" if stem not in KEYWORDS or count > 2 else f"{stem}_"
        self._taken.add(name)
        return name
