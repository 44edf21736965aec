"""Compiles a program to a circuit.

Sums and products are kept as linear combinations for as long as they have one user, so that a whole
expression becomes one tree of adders and one reduction. A value becomes a word only when it is
shared, multiplied or an output. How far such a word is reduced is settled by trying.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .circuit import Circuit, cost
from .gates import port
from .program import Program, Value
from .reductions import choice, montgomery
from .sums import Sum, signed_digits
from .tiler import Tiler
from .words import Word

_FEW_DIGITS = 3  # of a constant that is cheap enough to multiply an unreduced word
_NEARLY_REDUCED = 4  # bits above the modulus's, within which a sum needs only a few steps
_UNREDUCED = 1 << 30


class Style(NamedTuple):
    """How a program is built. With a `factor`, each output is that multiple of its value."""

    tiler: Tiler
    reduction: str = "auto"
    factor: int = 1


class _Slack(NamedTuple):
    """The bits above the modulus's that a product's `operand` and a `shared` value may keep."""

    operand: int = 0
    shared: int = _UNREDUCED


_SLACKS = {"operand": (-1, 1, 2, 3), "shared": (0, 1, 3)}  # below 0 is fully reduced
Atom = tuple[Word, ...]  # one word, or the two of a product


@dataclass
class _Form:
    """A linear combination of atoms, and a constant."""

    atoms: dict[Atom, int] = field(default_factory=dict)
    constant: int = 0

    def times(self, factor: int) -> "_Form":
        return _Form({atom: factor * x for atom, x in self.atoms.items()}, factor * self.constant)

    @property
    def lone(self) -> tuple[int, Word] | None:
        """The coefficient and the word, if the form is just a multiple of one word."""
        if len(self.atoms) != 1 or self.constant:
            return None
        ((atom, coefficient),) = self.atoms.items()
        return (coefficient, atom[0]) if len(atom) == 1 else None


def compiled(programs: Sequence[Program], style: Style) -> Circuit:
    """The smallest circuit found for any of these programs, which must all compute the same."""
    circuits = [_smallest(program, style) for program in programs]
    return min(circuits, key=lambda circuit: cost(circuit.outputs.values()))


def _smallest(program: Program, style: Style) -> Circuit:
    """Varies one kind of slack at a time, but none that the program has no use for."""
    best = _Compiler(program, style, _Slack())
    for kind, choices in _SLACKS.items():
        if kind in best.asked:
            tried = (_Compiler(program, style, best.slack._replace(**{kind: x})) for x in choices)
            best = min([best, *tried], key=lambda each: cost(each.circuit.outputs.values()))
    return best.circuit


class _Compiler:
    """One pass over a program. `asked` has the kinds of slack that made a difference to it."""

    def __init__(self, program: Program, style: Style, slack: _Slack) -> None:
        self.slack, self.asked = slack, set[str]()
        self._program, self._style, self._p = program, style, program.modulus or 0
        self._forms: dict[Value, _Form] = {}
        self._anchors: dict[Word, Value] = {}
        self._stages: dict[Word, list[tuple[int, Word]]] = {}
        self._of_products: set[Word] = set()

        inputs = {name: port(name, x.low, x.high) for name, x in program.inputs.items()}
        values = program.values
        self._users = Counter(x for value in values for x in {*value.operands})
        self._users.update({*program.outputs.values()})
        for value in values:
            self._forms[value] = self._form(value, inputs)
            if self._users[value] > 1:
                self._forms[value] = self._as_word(value)
        results = {x: self._output(x) for x in dict.fromkeys(program.outputs.values())}
        outputs = {name: results[x] for name, x in program.outputs.items()}
        self.circuit = Circuit(inputs, outputs, style.tiler.target, anchors=self._anchors)

    def _form(self, value: Value, inputs: dict[str, Word]) -> _Form:
        if value.kind == "constant":
            return _Form(constant=value.low)
        if value.kind == "input":
            self._anchors[inputs[value.name]] = value
            return _Form({(inputs[value.name],): 1})
        x, y = value.operands
        if value.kind == "*":
            return self._product(x, y)
        if x is y:
            return self._forms[x].times(2)
        whole, part = self._addend(x), self._addend(y)
        part = part.times(-1) if value.kind == "-" else part
        if len(whole.atoms) < len(part.atoms):  # so that a long sum takes linear time
            whole, part = part, whole
        for atom, coefficient in part.atoms.items():
            whole.atoms[atom] = whole.atoms.get(atom, 0) + coefficient
            if not self._centred(whole.atoms[atom]):
                del whole.atoms[atom]
        whole.constant += part.constant
        return whole

    def _addend(self, value: Value) -> _Form:
        """A form that the caller may change."""
        form = self._forms[value]
        if self._users[value] == 1:
            return form
        if form.lone and self._p:
            coefficient, word = form.lone
            factor, word = self._shortened(word, "shared")
            return _Form({(word,): factor * coefficient})
        return form.times(1)

    def _product(self, x: Value, y: Value) -> _Form:
        for known, other in (x, y), (y, x):
            if not self._forms[known].atoms:
                return self._multiple(other, self._centred(self._forms[known].constant))
        (a, first), (b, second) = self._operand(x), self._operand(y)
        atom = tuple(sorted((first, second), key=lambda word: word.serial))
        return _Form({atom: a * b})

    def _multiple(self, value: Value, constant: int) -> _Form:
        """A power of two goes into each term. Any other constant multiplies their sum."""
        form = self._forms[value]
        if not form.atoms or not constant:
            return _Form(constant=constant * form.constant)
        if len(signed_digits(constant)) == 1:
            return form.times(constant)
        if len(signed_digits(constant)) > _FEW_DIGITS:
            coefficient, word = self._operand(value)
            return _Form({(word,): coefficient * constant})
        self._forms[value] = self._as_word(value)
        return self._addend(value).times(constant)

    def _operand(self, value: Value) -> tuple[int, Word]:
        """A coefficient, and a word that is short enough to be multiplied."""
        form = self._forms[value] = self._as_word(value)
        assert form.lone, "a constant is no operand"
        coefficient, word = form.lone
        factor, word = self._shortened(word, "operand") if self._p else (1, word)
        return coefficient * factor, word

    def _as_word(self, value: Value) -> _Form:
        """A value's form as a multiple of one word, unless it is a constant."""
        form = self._forms[value]
        if form.lone or not form.atoms:
            return form
        word = self._added(form, self._program.names.get(value, "sum"))
        self._anchors[word] = value
        return _Form({(word,): 1})

    def _added(self, form: _Form, name: str) -> Word:
        """Atoms whose coefficients differ only by a power of two and a sign are added first."""
        groups: defaultdict[int, list[Sum]] = defaultdict(list)
        tiler = self._style.tiler
        for atom, given in form.atoms.items():
            if coefficient := self._centred(given):
                shift = (coefficient & -coefficient).bit_length() - 1
                own = tiler.product(*atom) if len(atom) == 2 else Sum.of(*atom)
                groups[abs(coefficient) >> shift].append(own.moved(shift, negate=coefficient < 0))
        parts = [*groups.pop(1, []), Sum.of(self._centred(form.constant))]
        for constant, members in groups.items():
            parts.append(tiler.product(Sum.join(members).added(name), Word.constant(constant)))
        word = Sum.join(parts).added(name)
        if any(len(atom) == 2 for atom in form.atoms):
            self._of_products.add(word)
        return word

    def _centred(self, number: int) -> int:
        """The congruent number nearest to zero, unless the next nearest has far fewer digits."""
        if not self._p:
            return number
        near = sorted((number % self._p, number % self._p - self._p), key=abs)
        return near[1] if len(signed_digits(near[1])) + 2 < len(signed_digits(near[0])) else near[0]

    def _shortened(self, word: Word, kind: str) -> tuple[int, Word]:
        """A coefficient, and the first stage of the word's reduction that is within the slack."""
        if not word.signed and len(word) <= self._p.bit_length():
            return 1, word
        self.asked.add(kind)
        slack = getattr(self.slack, kind)
        most = self._p.bit_length() + slack
        if len(word) <= most:
            return 1, word
        stages = self._reduction(word)
        return next((x for x in stages if slack >= 0 and len(x[1]) <= most), stages[-1])

    def _reduction(self, word: Word) -> list[tuple[int, Word]]:
        """The stages from a word to its residue, each with the coefficient that restores it."""
        if word not in self._stages:
            p, (tiler, name, _) = self._p, self._style
            if word not in self._of_products and len(word) <= p.bit_length() + _NEARLY_REDUCED:
                name = "auto"
            if name == "montgomery":
                last, coefficient = montgomery.fixed(word, p, p.bit_length(), tiler), self._radix
            else:
                last, coefficient = choice.reduced(word, p, name, tiler), 1
            stages = [last]
            while (earlier := _before(stages[-1])) is not word and earlier:
                stages.append(earlier)
            self._stages[word] = [(coefficient, stage) for stage in reversed(stages)]
        return self._stages[word]

    @property
    def _radix(self) -> int:
        return (1 << self._p.bit_length()) % self._p

    def _output(self, value: Value) -> Word:
        form, name = self._forms[value], self._program.names.get(value, "sum")
        if not self._p:
            return form.lone[1] if form.lone and form.lone[0] == 1 else self._added(form, name)
        form = form.times(self._style.factor)
        if not form.atoms:
            return Word.constant(form.constant % self._p)
        if self._style.reduction == "montgomery":
            return self._by_montgomery(form, name)
        is_lone = form.lone and form.lone[0] % self._p == 1
        word = form.lone[1] if form.lone and is_lone else self._added(form, name)
        return word if word.low >= 0 and word.high < self._p else self._reduction(word)[-1][1]

    def _by_montgomery(self, form: _Form, name: str) -> Word:
        """The last reduction divides by R, so it is given R times the result."""
        p, tiler, raised = self._p, self._style.tiler, form.times(self._radix)
        if any(len(signed_digits(self._centred(x))) > 1 for x in raised.atoms.values()):
            coefficient, word = self._shortened(self._added(form, name), "operand")
            if coefficient == 1:
                return choice.reduced(word, p, "auto", tiler)
            raised = _Form({(word,): coefficient * self._radix})
        return montgomery.fixed(self._added(raised, name), p, p.bit_length(), tiler)


def _before(stage: Word) -> Word | None:
    """The word that a stage of a reduction was made from."""
    like = stage.hint.congruence
    return next(like.value.words(), None) if like else None
