"""The bundle's C library drives the Verilog, and agrees with FLINT."""

from contextlib import ExitStack
from functools import cache
from itertools import islice, product
from math import prod
from random import Random

import flint
import numpy as np
import pytest
from clibrary import ARGUMENT, CHECK, IDENTITY, REPLY, RESET, SINGULAR, STRICT, TIMEOUT, library
from oracles import from_flint, random_rows, rows_of_rank, to_flint

import congrua
from congrua import BinaryConfig, GaussConfig, ProcessorConfig
from congrua.flow.bundle.library import library as library_files
from congrua.model.arithmetic.integers import to_digits
from congrua.model.arithmetic.primes import primes
from congrua.model.binary.cycles import erase
from congrua.model.interface.protocol import Status
from congrua.model.rational.config import RationalOp
from congrua.model.rational.model import RationalModel
from congrua.support import tools

pytestmark = pytest.mark.needs("verilator")
PROCESSOR = ProcessorConfig(width=12, lanes=2, channels=2, size=34, format="fixed:33")
DESIGNS = {
    "streams": (PROCESSOR, None),
    "kept": (ProcessorConfig(lanes=4, size=64), None),
    "wishbone": (GaussConfig(width=64, lanes=1, size=6), "wishbone"),
    "axi-lite": (GaussConfig(width=31, lanes=1, size=3), "axi-lite"),
    "binary": (BinaryConfig(rows=3, columns=4, lanes=4), None),
    "prime": (BinaryConfig(modulus=19, rows=7, columns=8, lanes=8, pivots=1), "axi-lite"),
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """Gives a design's library, freshly opened. Each is built once."""
    with ExitStack() as stack:

        @cache
        def build(design):
            calls = "binary_calls.h" if DESIGNS[design][0].unit == "binary" else "array_calls.h"
            folder = tmp_path_factory.mktemp(design)
            return stack.enter_context(library(*DESIGNS[design], calls, folder))

        def opened(design, patience=50000):
            call = build(design)
            call("patience", patience)
            restart(call)
            return call

        yield opened


def flat(rows):
    return [x for column in zip(*rows, strict=True) for x in column]


def restart(call):
    assert call("reset") == call("open") == (0, [])


def check_modular(call, largest, size, random):
    for p in 3, 7, largest:
        for order in 1, 2, 3, 5, size if p == largest else 4:
            columns = random.choice([order + 1, min(size + 1, random.randint(1, 2 * order))])
            rank = random.choice([order, random.randint(0, order)])
            a = [
                [(x + p // 2) % p - p // 2 for x in row]
                for row in rows_of_rank(random, order, columns, rank, 30)
            ]
            given = p, order, columns, *flat(a)
            reduced, rank = flint.nmod_mat([[x % p for x in row] for row in a], p).rref()
            reduced = [list(map(int, row)) for row in reduced.tolist()]
            pivots = [row.index(1) for row in reduced[:rank]]
            assert call("rank", *given) == (0, [rank])
            error, found = call("rref", *given)
            assert (error, found[: 1 + rank]) == (0, [rank, *pivots])
            assert [x % p for x in found[1 + rank :]] == flat(reduced)
            assert call("rref_beside", *given) == (0, found[1 + rank :])
            if columns > order:
                square = [[x % p for x in row[:order]] for row in a]
                det = int(flint.nmod_mat(square, p).det())
                assert call("det", p, order, order, *flat(a)[: order**2])[1][0] % p == det
                error, found = call("solve", *given)
                wanted = (0, [det, *flat(reduced)[order**2 :]]) if det else (SINGULAR, [])
                assert (error, [x % p for x in found]) == wanted


def check_exact(call, width, random):
    unlucky = prod(islice(primes(width), 0, 3, 2))
    for number in range(12):
        order = random.randint(1, 5)
        a = random_rows(random, order, order, random.choice([3, 90]))
        if number % 3 == 1:
            a = rows_of_rank(random, order, order, order - 1)
        if number % 3 == 2:
            a[0] = [x * unlucky for x in a[0]]
        b, det = random_rows(random, order, 2, 70), from_flint(to_flint(a).det())
        assert call("det_exact", order, 0, *flat(a)) == (0, [det])
        wanted = (0, flat(from_flint(to_flint(a).solve(to_flint(b))))) if det else (SINGULAR, [])
        assert call("solve_exact", order, 2, *flat(a), *flat(b)) == wanted


def check_errors(call, p, dead, random):
    job = "solve", p, 2, 3, 2, 1, 1, 3, 1, 5
    right = call(*job)
    assert call("rank", p, 35, 1, *[0] * 35)[0] == call("rank", p, 1, 0)[0] == ARGUMENT
    assert call("rank", 4, 1, 1, 1)[0] == Status.RANGE
    assert call(*job) == right
    for name, a in product(("det", "rref", "solve"), ([3, 1, 1, 4], [3, 1, 1, 1], [1, 1, 1, 4])):
        assert call(name, 9, 2, 3, *a, 1, 1)[0] == Status.NOT_PRIME
        assert call(*job) == right

    call("die")
    assert call(*job)[0] == dead
    call("reset")
    assert call(*job)[0] == dead  # until it is opened again
    for place in range(11):
        call("reset"), call("damage", place, 1)
        assert call("open")[0] == call(*job)[0] == IDENTITY

    # A word that is changed, or a packet's end that is moved, never gives a wrong exact result.
    a, b, errors = flat(random_rows(random, 3, 3, 20)), [1, 2, 3], set()
    for job in ("solve_exact", 3, 1, *a, *b), ("det_exact", 3, 0, *a):
        restart(call)
        right = call(*job)
        for place in range(36):
            for change in 0, 1, 1 << 20:
                restart(call), call("damage", place, change)
                found = call(*job)
                assert found[0] or found == right
                errors.add(found[0])
    assert {REPLY, CHECK} <= errors

    # Nor does a changed word give a wrong solution or reduced form, since they are multiplied back.
    for name, skipped in ("solve", 1), ("rref_beside", 0):
        job, errors = (name, p, 2, 4, 2, 1, 1, 3, 1, 5, 7, 7), set()
        restart(call)
        right = call(*job)[1]
        for place in range(40):
            restart(call), call("damage", place, 1)
            error, found = call(*job)
            assert error or found[skipped:] == right[skipped:]
            errors.add(error)
        assert CHECK in errors


def check_lifting(call, random):
    """Nine digits in one packet would leave this host and the core waiting for each other."""
    p, order = 4093, 30
    a, b = (
        np.array(random_rows(random, order, n, bits), object) for n, bits in ((order, 11), (1, 106))
    )
    small = np.array(random_rows(random, 4, 4, 30))
    for matrix, rhs in (a, b), (small, b[:4]):
        limbs, digits, n = np.hstack(to_digits(matrix, p)), to_digits(rhs, p), len(rhs)
        asked = len(digits), 12, *np.hstack(digits).T.flat, 0, 3
        error, found = call("lift", p, *limbs.shape, *limbs.T.flat, *asked)
        x = sum(np.array(found[k * n : k * n + n], object) * p**k for k in range(15))
        assert (error, ((matrix @ x - rhs[:, 0]) % p**15).any()) == (0, False)
    assert call("lift", p, 2, 2, 1, 2, 2, 4, 0, 1)[0] == SINGULAR


def check_rational(call, random):
    unit = PROCESSOR.rational
    for op in list(RationalOp) * 3:
        x, y = ((random.randrange(-(2**33) + 1, 2**33), random.getrandbits(33)) for _ in "xy")
        given = [
            v
            for p, q in (x, y)
            for v in (int(p < 0), *divmod(abs(p), 2**32)[::-1], *divmod(q, 2**32)[::-1])
        ]
        words = RationalModel(unit).execute([unit.word(op, x, y)]).words
        fields = "negative", "p", "q", "quotient"
        wanted = [
            v
            for w in words[:5]
            for v in (w & 0xFE, *(unit.output_layout.get(w, f) for f in fields))
        ]
        assert call("calculate", op.value, *given, 5) == (0, [len(words), *wanted])
    assert call("calculate", 1, 0, 0, 2, *[0] * 7, 1)[0] == ARGUMENT


@pytest.mark.parametrize("design", ["streams", "wishbone"])
def test_the_library_on_the_verilog(design, built):
    (config, bus), random, call = DESIGNS[design], Random(design), built(design)
    check_modular(call, next(primes(config.width)), config.size, random)
    check_exact(call, config.width, random)
    if config.lifts:
        check_lifting(call, random)
        check_rational(call, random)
    check_errors(built(design, patience=1500), 101, RESET if bus else TIMEOUT, random)


def solve_exactly(call, a, b):
    """Gives the cycles of the whole call, with every transfer."""
    call("pulse", -1, -1)
    found = call("solve_exact", len(a), len(b[0]), *flat(a), *flat(b))
    assert found == (0, flat(from_flint(to_flint(a).solve(to_flint(b)))))
    return int(call("ticks")[1][0])


@pytest.mark.parametrize(
    ("design", "order", "bits", "sides"),
    [("kept", 64, 16, 1), ("kept", 18, 18, 3), ("kept", 20, 90, 1), ("streams", 20, 11, 2)],
)
def test_an_exact_solve_takes_at_most_twice_pythons_cycles(design, order, bits, sides, built):
    random, call = Random(order), built(design, patience=500000)
    a, b = random_rows(random, order, order, bits), random_rows(random, order, sides, bits)
    python = congrua.solve(a, b, config=DESIGNS[design][0], engine="model")
    assert python.method == "lift"
    assert solve_exactly(call, a, b) <= 2 * python.cycles.total


def test_lifts_that_are_out_of_the_ordinary(built):
    random, call, order = Random(2), built("kept"), 16
    a, b = random_rows(random, order, order, 40), random_rows(random, order, 2, 130)
    a[0][0] = a[1][1] = a[1][0] = 0  # rows are exchanged, in every limb and digit
    usual = solve_exactly(call, a, b)
    assert solve_exactly(call, a, [[sum(row), 0] for row in a]) < usual / 3  # it ends early
    small = random_rows(random, 9, 9)
    solve_exactly(call, [[x * 262139 for x in small[0]], *small[1:]], b[:9])  # an unlucky prime
    assert call("solve_exact", 9, 1, *flat([small[1], *small[1:]]), *range(9))[0] == SINGULAR
    assert call("lift_kept", 101, 1, 256, *[1] * 256)[0] == ARGUMENT

    job, errors = ("solve_exact", 9, 1, *flat(small), *range(9)), set()
    right = call(*job)
    for place, change in product([*range(12, 44), *range(44, 300, 17)], (1, 1 << 16)):
        restart(call), call("damage", place, change)
        found = call(*job)
        assert found[0] or found == right
        errors.add(found[0])
    assert {REPLY, CHECK} <= errors


@pytest.mark.parametrize(("design", "order"), [("streams", 12), ("axi-lite", 3)])
def test_plain_residues(design, order, built):
    call, p, random = built(design), next(primes(DESIGNS[design][0].width)), Random(1)
    a, b = (flint.nmod_mat(order, n, random.sample(range(p), order * n), p) for n in (order, 1))
    a[0, 0], b[order - 1, 0] = 1, p - 1
    given = [int(x) for x in flat(a.tolist()) + b.entries()]
    error, found = call("solve", p, order, order + 1, *given)
    assert (error, [x % p for x in found]) == (0, [int(a.det()), *map(int, a.solve(b).entries())])
    assert call("rank", p, 1, 1, p)[0] == Status.WIDE
    assert call("rank", p, 1, 1, p - 1) == (0, [1])


@pytest.mark.parametrize("design", ["binary", "prime"])
def test_the_small_prime_fields_of_binary(design, built):
    config, random, call = DESIGNS[design][0], Random(design), built(design)
    p = config.field.order
    for rows, rank in product((1, 2, config.rows), range(config.rows + 1)):
        columns = random.randint(rows, config.columns)
        a = flint.nmod_mat(rows_of_rank(random, rows, columns, min(rank, rows), 8), p)
        # An entry counts modulo p, so some are sent as the largest that their bits can hold.
        lifted = (range(int(x), 2**config.entry_bits, p) for x in a.entries())
        given = rows, columns, *map(random.choice, lifted)
        reduced, rank = a.rref()
        form = list(map(int, reduced.entries()))
        pivots = [list(map(int, row)).index(1) for row in reduced.tolist()[:rank]]
        square = [[row[k] for k in pivots] for row in a.tolist()]
        det = int(flint.nmod_mat(square, p).det()) if rank == rows else 0
        assert call("rref", *given) == (0, [*pivots, det, *form])
        assert call("echelon", *given, columns) == (0, [rank, det, *form])
        wanted = (0, [det, *form]) if pivots == list(range(rows)) else (SINGULAR, [])
        assert call("systematic", *given, 0) == call("systematic", *given, 1) == wanted


# Modulo 3, which a reset leaves, the matrix is singular. Its last entries spell a MODULUS command.
SOLVE = "solve", 101, 2, 3, 5, 2, 1, 7, 1, 5
DISGUISED = "det", 101, 2, 2, 1, 3, 0, 101
INTERRUPTED = {
    "streams": [
        SOLVE,
        DISGUISED,
        ("rref", 3, 1, 3, 0, -1, 1),
        ("lift", 101, 1, 1, 7, 1, 3, 1, 0, 1),
        ("calculate", 1, 0, 2, 0, 3, 0, 0, 1, 0, 2, 0, 1),
    ],
    "kept": [("lift_kept", 101, 1, 2, 7, 1, 1, 2, 1, 0, 1)],
    "wishbone": [("det", 101, 1, 1, 50)],
    "axi-lite": [SOLVE, DISGUISED],
    # The last row spells COUNTERS, whose reply is as long as this one's.
    "binary": [
        ("systematic", 3, 3, 1, 0, 0, 0, 0, 1, 0, 1, 0, 0),
        ("rref", 2, 3, 1, 1, 0, 0, 1, 0),
        ("echelon", 3, 3, 1, 1, 0, 1, 1, 1, 0, 1, 0, 2),
        ("semi", 2, 4, 1, 1, 0, 1, 1, 1, 1, 0, 1, 2),
    ],
    "prime": [("echelon", 2, 2, 3, 5, 6, 10, 2)],
}


@pytest.mark.parametrize("design", DESIGNS)
def test_a_reset_in_any_cycle_of_a_call_gives_no_wrong_answer(design, built):
    call, errors = built(design, patience=400), set()
    for job in INTERRUPTED[design]:
        restart(call), call("pulse", -1, -1)
        right, cycles = call(*job), int(call("ticks")[1][0])
        assert right[0] == 0
        twice = [(cycle, cycle + 1 + cycle % 37) for cycle in range(0, cycles, 5)]
        for pulses in [(cycle, -1) for cycle in range(cycles)] + twice:
            restart(call), call("pulse", *pulses)
            found = call(*job)
            assert found == right or found[0] in (RESET, TIMEOUT, REPLY), (job, pulses)
            errors.add(found[0])
        restart(call), call(*job), call("reset")  # between calls it does no harm
        assert call(*job) == right
    assert errors == {0, RESET} if DESIGNS[design][1] else RESET in errors


@pytest.mark.parametrize("design", ["binary", "prime"])
def test_a_wipe_that_a_reset_cuts_short_is_no_success(design, built):
    call, job = built(design, patience=400), INTERRUPTED[design][0]
    right = call(*job)
    call("pulse", -1, -1)
    assert call("wipe") == (0, [])
    cycles, wiping = int(call("ticks")[1][0]), erase(DESIGNS[design][0]).total
    assert call(*job) == right  # although the counters have gone back
    failures = 0
    for cycle in range(cycles):
        restart(call), call("pulse", cycle, -1)
        if call("wipe")[0]:
            failures += 1
        else:  # the reset came before ERASE began, or after its end
            assert cycle >= cycles - 2 or call("ticks")[1][0] >= cycle + wiping
    assert failures >= wiping - 2


@pytest.mark.parametrize("design", ["streams", "kept", "binary"])
def test_it_is_freestanding(design, tmp_path):
    for name, text in library_files(DESIGNS[design][0], "unit", "axi-lite").items():
        (tmp_path / name).write_text(text)
    tools.run(
        ["gcc", *STRICT, "-O2", "-ffreestanding", "-fno-stack-protector", "-c", "unit.c"], tmp_path
    )
    kinds = {line.split()[-2] for line in tools.run(["nm", "unit.o"], tmp_path).splitlines()}
    assert kinds <= {"T", "t", "r"}  # nothing undefined, and no variable
