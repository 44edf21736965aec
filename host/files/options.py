"""The options that settle what a file leaves open."""

from dataclasses import dataclass

from ...model.binary.config import MAX_BITS
from ...model.binary.field import BinaryField
from ...support.errors import InputError
from ...support.loading import MAX_BYTES
from ...support.wording import option, spells_flags
from ..foreign import Ring

DELIMITERS = {"semicolon": ";", "tab": "\t", "comma": ",", "bar": "|", "space": " "}
DECIMALS = {"point": ".", "comma": ","}
RADICES = {"hex": 16, "binary": 2, "decimal": 10}
GF2 = BinaryField(0b11)
_OWN_FLAGS = "input_format", "skip_rows", "skip_columns", "sheet"


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a file. Each option means what its flag does; a right-hand side has its own.

    `ring` is the field that the entries are in: a `BinaryField`, an odd prime, or None for the
    rationals. An array that `may_be_stack` can have three dimensions.
    """

    ring: Ring | None = None
    ignore_named_field: bool = False
    entries: str | None = None
    input_format: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    skip_rows: int = 0
    skip_columns: int = 0
    sheet: str | None = None
    rhs: bool = False
    may_be_stack: bool = False

    def __post_init__(self) -> None:
        bases = {name: name for name in RADICES}
        for name, known in ("delimiter", DELIMITERS), ("decimal", DECIMALS), ("entries", bases):
            given = getattr(self, name)
            if given is not None and known.get(given, given) not in known.values():
                raise InputError(f"{option(name)} must be one of {', '.join(known)}, not {given!r}")
            object.__setattr__(self, name, known.get(given, given))
        if min(self.skip_rows, self.skip_columns) < 0:
            raise InputError("the number of rows or columns to skip cannot be negative")

    @property
    def order(self) -> int | None:
        """The number of the field's elements, if it is finite."""
        return self.ring.order if isinstance(self.ring, BinaryField) else self.ring

    @property
    def is_extension(self) -> bool:
        """Whether the field is GF(2^m) with m > 1, whose elements are not residues."""
        return isinstance(self.ring, BinaryField) and self.ring != GF2

    @property
    def most_bytes(self) -> int:
        """The longest file. Over GF(2), it holds the largest unit's bits, a space after each."""
        return 2 * MAX_BITS + MAX_BYTES // 4 if self.ring == GF2 else MAX_BYTES

    @property
    def field_name(self) -> str:
        return (
            f"GF({self.ring})" if isinstance(self.ring, int) else str(self.ring or "the rationals")
        )

    def flag(self, name: str, value: object = None) -> str:
        """How a message spells an option for this file."""
        if self.rhs and name in _OWN_FLAGS and spells_flags():
            name = "rhs_" + name.removeprefix("input_")
        return option(name, value)
