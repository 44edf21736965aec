"""Settles a call's field from what its options name and what its matrices bring."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from operator import index
from typing import Any

from ..model.arithmetic.exact import to_text
from ..model.arithmetic.expressions import parse_modulus
from ..model.arithmetic.primes import is_prime
from ..model.binary.config import BinaryConfig
from ..model.binary.field import BinaryField, field_of_degree, field_parameters
from ..sim.engine import Engine
from ..support.errors import InputError
from ..support.wording import excerpt, option
from ..units.settings import Settings, load_settings
from .foreign import Ring, has_entries

MAX_MODULUS_BITS = 64


@dataclass(frozen=True)
class NamedField:
    """GF(`modulus`), a binary field by its `degree` or `polynomial`, or else the rationals.

    A field `on_binary` needs the unit `binary`: it is GF(2^m), or a prime built into that unit.
    """

    modulus: int | None
    degree: int | None
    polynomial: int | None
    on_binary: bool

    @property
    def odd_prime(self) -> int | None:
        return None if self.modulus == 2 else self.modulus

    @property
    def implied_degree(self) -> int | None:
        if self.degree is None and self.polynomial is not None:
            return self.polynomial.bit_length() - 1
        return self.degree


def chosen_ring(options: Mapping[str, Any]) -> Ring | None:
    """The field that the options choose: a binary one, an odd prime's, or the rationals' None."""
    field = named_field(options, load_settings(options.get("preset"), options.get("config")))
    if field.on_binary:
        return field.odd_prime or field_of_degree(field.degree, field.polynomial)
    return field.modulus


def named_field(options: Mapping[str, Any], settings: Settings) -> NamedField:
    """The field of the options, of their preset or config, or of their transport's engine."""
    modulus, transport = _parsed_modulus(options.get("modulus")), options.get("transport")
    parsed = field_parameters(*map(options.get, ("field", "polynomial", "degree")))
    flags = {name: value for name, value in parsed.items() if value is not None}
    given = (settings.parameters if settings.unit in (None, BinaryConfig.unit) else {}) | flags

    source, prime = None, None  # a design of `binary` that was given, and any prime built into it
    if settings.unit == BinaryConfig.unit:
        source, prime = "that preset or config", given.get("modulus")
    elif isinstance(transport, Engine) and isinstance(transport.config, BinaryConfig):
        source, prime = "the transport's core", transport.config.modulus
    if prime not in (None, 2):
        for name in "modulus", "field", "polynomial", "degree":
            if options.get(name) is not None and (name, modulus) != ("modulus", prime):
                raise InputError(
                    f"{source} works in GF({prime}), and {option(name)} chooses another field: "
                    "give only one of them"
                )
        return NamedField(prime, None, None, on_binary=True)

    on_binary = bool(source or flags) or modulus == 2
    field = NamedField(modulus, given.get("degree"), given.get("polynomial"), on_binary)
    if modulus is not None:
        _check_modulus(modulus, field)
    return field


def _parsed_modulus(given: Any) -> int | None:
    if given is None:
        return None
    try:
        modulus = parse_modulus(given) if isinstance(given, str) else index(given)
    except TypeError:
        raise InputError(f"{option('modulus')} must be a whole number, not {given!r}") from None
    if modulus.bit_length() > MAX_MODULUS_BITS:
        shown = excerpt(to_text(modulus))
        raise InputError(
            f"{option('modulus')} {shown} is too long: use a prime below 2^{MAX_MODULUS_BITS}"
        )
    return modulus


def _check_modulus(modulus: int, field: NamedField) -> None:
    named, degree = option("modulus", modulus), field.implied_degree
    if not is_prime(modulus):
        if field.on_binary:
            raise InputError(f"{named} is no prime: for a binary field, leave it out")
        raise InputError(
            f"{named} is {'composite' if modulus > 2 else 'not a prime'}: elimination needs a "
            "field, and the integers are one only modulo a prime"
        )
    if field.on_binary and (modulus != 2 or degree not in (None, 1)):
        other = "the unit binary's" if degree is None else f"GF(2^{degree})"
        raise InputError(f"{named} is another field than {other}: give only one of them")


def with_rings(
    field: NamedField, rings: Mapping[str, Ring], *, fixed_polynomial: bool
) -> NamedField:
    """`field` as the matrices' `rings`, by name, settle it. GF(2) lies in every GF(2^m).

    A conflict is found here, so that no later message blames an option that nobody gave. The
    matrices' polynomial replaces that of a preset or config, but not a `fixed_polynomial`.
    """
    if not rings:
        return field
    name = next((name for name, ring in rings.items() if isinstance(ring, BinaryField)), min(rings))
    ring, degree = rings[name], field.implied_degree
    fact = has_entries(name, ring)
    for other, its in rings.items():
        if its != ring and not (its == 2 and isinstance(ring, BinaryField)):
            raise InputError(f"{fact}, but {has_entries(other, its)}")
    if field.modulus == ring:
        return field
    if field.on_binary and field.odd_prime:
        raise InputError(f"{fact}, but the options choose GF({field.modulus})")
    if field.modulus:
        raise InputError(f"{fact}, but the modulus is {field.modulus}")
    if isinstance(ring, BinaryField):
        if fixed_polynomial and field.polynomial != ring.polynomial:
            raise InputError(f"{fact}, but the polynomial is {field.polynomial:#x}")
        if degree not in (None, ring.degree):
            raise InputError(f"{fact}, but the options choose GF(2^{degree})")
        return replace(field, polynomial=ring.polynomial, on_binary=True)
    if ring == 2:
        return replace(field, modulus=2 if degree in (None, 1) else None, on_binary=True)
    if ring.bit_length() > MAX_MODULUS_BITS:
        raise InputError(f"{fact}, and only primes below 2^{MAX_MODULUS_BITS} can be used")
    if not is_prime(ring):
        kind = "composite" if ring > 1 else "not a prime"
        raise InputError(f"{fact}, which is {kind}, and elimination needs a field")
    if field.on_binary:
        raise InputError(f"{fact}, but the options choose a binary field")
    return replace(field, modulus=ring)
