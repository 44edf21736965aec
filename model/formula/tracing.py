"""Runs a Python function on stand-ins for its inputs, and writes down what it does as a formula."""

import inspect
import re
import traceback
from collections import Counter
from collections.abc import Callable, Mapping
from itertools import count
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from ...support.errors import InputError
from ...support.progress import Listener, listening
from ...support.wording import option
from ..arithmetic.expressions import parse_modulus
from .declarations import as_text, parse_inputs
from .syntax import NAME

_MOST_OPERATIONS = 200_000
_LONGEST_INLINE = 60  # characters of a part that is written where it is used
_RANK = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 3}
_NUMPY = Path(np.__file__).parent
_NEEDS_A_NUMBER = (
    "this needs a value's number or its bits, and a formula has only sums and products"
)
# What Python and numpy say when a single stand-in is used as an array.
_USED_AS_ARRAY = re.compile(
    r"'Traced'.* (not subscriptable|not iterable|no len|item assignment)|non-iterable Traced"
    r"|for @=?: .*'Traced'|matmul: .* enough dimensions"
)


class _Tape:
    """The operations so far. One that is done twice is kept once."""

    def __init__(self, modulus: int | None) -> None:
        self.modulus = modulus
        self.made: dict[tuple[object, ...], Traced] = {}

    def operation(self, operator: str, x: Any, y: Any) -> Any:
        if any(isinstance(each, Real) and not isinstance(each, Integral) for each in (x, y)):
            _refuse("a constant must be an integer, and an array needs dtype=object or int")
        if not all(isinstance(each, Traced | Integral) for each in (x, y)):
            return NotImplemented
        operands = tuple(each if isinstance(each, Traced) else int(each) for each in (x, y))
        key = operator, *(each if isinstance(each, int) else (id(each),) for each in operands)
        if len(self.made) == _MOST_OPERATIONS:
            _refuse(f"a traced function may do {_MOST_OPERATIONS:,} operations")
        return self.made.setdefault(key, Traced(self, operator, operands))


def _error_in(stack: traceback.StackSummary, cause: str) -> InputError:
    """An error that points at the stack's innermost line that is not this file's or numpy's."""
    for frame in reversed(stack):
        path = Path(frame.filename)
        if path.is_relative_to(__file__) or path.is_relative_to(_NUMPY):
            continue
        line = f"\n  {frame.line}" if frame.line else ""
        return InputError(f"{path.name}, line {frame.lineno}: {cause}{line}")
    return InputError(cause)


def _refuse(cause: str) -> NoReturn:
    raise _error_in(traceback.extract_stack(), cause)


def _explained(error: Exception) -> InputError:
    """What Python or numpy raised in a traced function, in the formula's terms.

    A stand-in leaves these refusals to Python: with methods of its own for them, it would pass
    for a sequence, and the function might take another path than it does on integers.
    """
    stack = traceback.extract_tb(error.__traceback__)
    is_ours = isinstance(error, AttributeError) and isinstance(error.obj, Traced)
    attribute = getattr(error, "name", "") if is_ours else ""
    if any(Path(frame.filename).is_relative_to(_NUMPY / "linalg") for frame in stack):
        cause = "np.linalg works on floats: write det(A) or cramer(A, b) in a formula's text"
    elif hasattr(int, attribute):
        cause = _NEEDS_A_NUMBER
    elif hasattr(np.ndarray, attribute) or _USED_AS_ARRAY.search(str(error)):
        cause = (
            "one number is used as an array: give each argument that is an array its shape, as in "
            f"{option('inputs', 'x=4, A=3x3')}"
        )
    else:
        cause = f"on stand-ins for integers, the function raised {type(error).__name__}: {error}"
    return _error_in(stack, cause)


def _branches(*_: object) -> NoReturn:
    _refuse("a formula cannot compare values or branch on one")


def _looks_up(*_: object) -> NoReturn:
    _refuse("a formula cannot look a value up in a set, a dict or a cache: that branches on it")


def _needs_a_number(*_: object) -> NoReturn:
    _refuse(_NEEDS_A_NUMBER)


def _divides(*_: object) -> NoReturn:
    _refuse("a formula cannot divide by a variable, or round a division")


def _forward(operator: str) -> Callable[["Traced", Any], Any]:
    return lambda x, y: x.tape.operation(operator, x, y)


def _backward(operator: str) -> Callable[["Traced", Any], Any]:
    return lambda x, y: x.tape.operation(operator, y, x)


class Traced:
    """Stands in for an integer: an input with that `operator` as its text, or an operation."""

    def __init__(
        self, tape: _Tape, operator: str, operands: tuple["Traced | int", ...] = ()
    ) -> None:
        self.tape, self.operator, self.operands = tape, operator, operands

    __add__, __radd__ = _forward("+"), _backward("+")
    __sub__, __rsub__ = _forward("-"), _backward("-")
    __mul__, __rmul__ = _forward("*"), _backward("*")
    __bool__ = __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __abs__ = _branches
    __int__ = __index__ = __float__ = __rshift__ = __rlshift__ = __rpow__ = _needs_a_number
    __and__ = __rand__ = __or__ = __ror__ = __xor__ = __rxor__ = _needs_a_number
    __invert__ = __rrshift__ = __round__ = _needs_a_number
    __floordiv__ = __rfloordiv__ = __rtruediv__ = __rmod__ = __divmod__ = __rdivmod__ = _divides
    __hash__ = _looks_up

    def __neg__(self) -> Any:
        return self.tape.operation("-", 0, self)

    def __pos__(self) -> "Traced":
        return self

    def __lshift__(self, places: int) -> Any:
        return self * (1 << places)

    def __mod__(self, modulus: object) -> "Traced":
        """The compiler places the reductions, so one by the formula's own P is dropped."""
        if not isinstance(modulus, Integral) or modulus != self.tape.modulus:
            _refuse("a formula can take a remainder only by its own modulus")
        return self

    def __truediv__(self, divisor: object) -> Any:
        if not isinstance(divisor, Integral) or not self.tape.modulus:
            _divides()
        return self.tape.operation("/", self, divisor)

    def __pow__(self, exponent: object, modulus: object = None) -> Any:
        if not isinstance(exponent, Integral):
            _refuse("an exponent must be a constant whole number")
        if exponent < 0:
            _divides()
        return self.tape.operation("^", self if modulus is None else self % modulus, exponent)


def traced(function: Callable[..., Any], parameters: Mapping[str, Any]) -> dict[str, str]:
    """The parameters `expression`, `inputs` and `outputs` of a function."""
    if "expression" in parameters or not callable(function):
        raise InputError("trace takes a function in place of an expression")
    with listening(Listener()):
        modulus = parameters.get("modulus") and parse_modulus(parameters["modulus"])
    declared = parse_inputs(as_text(parameters.get("inputs") or ""))
    tape, arguments = _Tape(modulus), _arguments(function, declared)
    given = {}
    for name in arguments:
        shape = declared[name].shape if name in declared else ()
        entries = np.empty(shape, object)
        for index in np.ndindex(shape):
            entries[index] = Traced(tape, name + (str(list(index)) if shape else ""))
        given[name] = entries if shape else entries.item()
    by_place = [given.pop(name) for name, is_by_place in arguments.items() if is_by_place]
    try:
        results = function(*by_place, **given)
    except InputError:
        raise
    except (TypeError, AttributeError, ValueError, IndexError) as error:
        raise _explained(error) from error
    if not isinstance(results, Mapping) or not results:
        raise InputError("a traced function must return a dict, with an entry for each output")
    outputs = {name: _entries(name, value) for name, value in results.items()}
    return {
        "expression": _Writer(tape, list(arguments), outputs).text(),
        "inputs": ", ".join(declared[x].text(x) if x in declared else x for x in arguments),
        "outputs": parameters.get("outputs") or ", ".join(outputs),
    }


def _arguments(function: Callable[..., Any], declared: Mapping[str, Any]) -> dict[str, bool]:
    """The arguments that are inputs, and whether each must be given by place.

    One with a default is left to it, unless it is declared.
    """
    found = {
        name: each.kind is each.POSITIONAL_ONLY
        for name, each in inspect.signature(function).parameters.items()
        if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
        and (each.default is each.empty or name in declared)
    }
    for name in declared.keys() - found.keys():
        raise InputError(f"inputs has {name!r}, and the function has no such argument")
    return found


def _entries(name: object, value: Any) -> np.ndarray:
    if not (isinstance(name, str) and re.fullmatch(NAME, name)):
        raise InputError(f"the output {name!r} needs a name of letters, digits and underscores")
    entries = np.array(value, object)
    for entry in entries.flat:
        if not isinstance(entry, Traced | Integral):
            raise InputError(
                f"the output {name} has a {type(entry).__name__}: return the numbers inside it, "
                "alone or in lists of one length"
            )
    if not entries.size:
        raise InputError(f"the output {name} is empty")
    return entries


class _Writer:
    """Gives a name to each part that is used twice or is long, and writes the others in place."""

    def __init__(self, tape: _Tape, inputs: list[str], outputs: Mapping[str, np.ndarray]) -> None:
        self._tape, self._inputs, self._outputs = tape, inputs, outputs
        self._names = (x for k in count(1) if (x := f"t{k}") not in {*inputs, *outputs})
        self._statements: list[str] = []
        self._texts: dict[int, tuple[str, int]] = {}  # each with its operator's rank
        self._read: set[str] = set()

    def text(self) -> str:
        uses = Counter(id(x) for entries in self._outputs.values() for x in entries.flat)
        for each in reversed(self._tape.made.values()):
            uses.update(map(id, each.operands if id(each) in uses else ()))
        for each in (each for each in self._tape.made.values() if id(each) in uses):
            rank, (x, y) = _RANK[each.operator], each.operands
            gap = " " if rank == 1 else ""
            left, right = self._operand(x, rank + (rank == 3)), self._operand(y, rank + 1)
            text = f"{left}{gap}{each.operator}{gap}{right}"
            is_named = uses[id(each)] > 1 or len(text) > _LONGEST_INLINE
            self._texts[id(each)] = (self._named(text), 4) if is_named else (text, rank)
        results = {name: self._nested(entries) for name, entries in self._outputs.items()}
        for name in (name for name in self._inputs if name not in self._read):
            self._named(name)  # so that it still has its field
        if results.keys() & self._inputs:  # all must be read before one of them is assigned
            results = {name: self._named(text) for name, text in results.items()}
        return "; ".join([*self._statements, *(f"{x} = {text}" for x, text in results.items())])

    def _named(self, text: str) -> str:
        self._statements.append(f"{(name := next(self._names))} = {text}")
        return name

    def _operand(self, x: Any, least_rank: int) -> str:
        if not isinstance(x, Traced):
            return str(x) if x >= 0 else f"({x})"
        if not x.operands:
            self._read.add(x.operator.partition("[")[0])
            return x.operator
        text, rank = self._texts[id(x)]
        return text if rank >= least_rank else f"({text})"

    def _nested(self, entries: Any) -> str:
        if isinstance(entries, np.ndarray) and entries.ndim:
            return f"[{', '.join(map(self._nested, entries))}]"
        return self._operand(entries.item() if isinstance(entries, np.ndarray) else entries, 0)
