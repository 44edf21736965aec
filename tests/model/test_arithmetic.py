import math
from fractions import Fraction
from itertools import islice
from math import gcd, prod
from random import Random

import flint
import numpy as np
import papers
import pytest
from oracles import random_rows, rows_of_rank
from small_fractions import reconstruct

from congrua.model.algorithms.elimination import Pivot, factor, rref_modulo
from congrua.model.arithmetic import chunks, integers
from congrua.model.arithmetic.bounds import (
    cramer_bounds,
    hadamard_bound,
    numerator_bound,
    quick_cramer_bounds,
    tight_determinant_bound,
)
from congrua.model.arithmetic.crt import chinese_remainder
from congrua.model.arithmetic.exact import fractions, over_the_least
from congrua.model.arithmetic.integers import integer_matrix
from congrua.model.arithmetic.multiples import Scaler
from congrua.model.arithmetic.primes import is_prime, primes, primes_needed
from congrua.model.arithmetic.products import Factor, product
from congrua.model.arithmetic.reconstruction import (
    Refinement,
    reconstruct_each,
    reconstruction_bound,
)
from congrua.model.arithmetic.residues import balanced
from congrua.model.design.latency import inverter_steps


def test_primes_are_the_largest_of_their_width():
    assert list(primes(4)) == [13, 11, 7, 5, 3]
    assert list(primes(10)) == [n for n in range(1023, 2, -1) if flint.fmpz(n).is_prime()]
    assert next(primes(18)) == 262139
    assert next(primes(64)) == 2**64 - 59
    assert not any(map(is_prime, [-7, 0, 1, 561, 3215031751, 3825123056546413051]))
    assert [primes_needed(n, 4) for n in (12, 13, 15014, 15015)] == [1, 2, 5, None]


def negated_inverse(value: int, modulus: int, width: int) -> int | None:
    """The balanced -1/value by the binary Euclidean algorithm, or None if there is none.

    Throughout, a = -u value and b = -v value modulo p, with b odd and |u|, |v| < p.
    """
    a, b, u, v = abs(value), modulus, (1 if value < 0 else -1), 0
    for _ in range(inverter_steps(width)):
        if a & 1:
            if a < b:
                a, b, u, v = b, a, v, u
            a, u = a - b, u - v
        if u & 1:
            u += modulus if u < 0 else -modulus
        a, u = a >> 1, u >> 1
    return balanced(v, modulus) if b == 1 else None


@pytest.mark.parametrize("width", range(4, 9))
def test_the_inverters_steps_suffice_for_every_modulus_and_value(width):
    for modulus in range(3, 1 << width, 2):
        for value in range(-(modulus // 2), modulus // 2 + 1):
            wanted = (
                balanced(-pow(value, -1, modulus), modulus) if gcd(value, modulus) == 1 else None
            )
            assert negated_inverse(value, modulus, width) == wanted


@pytest.mark.parametrize("prime", [3, 7, 262139, 2**31 - 1, 2**64 - 59])
def test_elimination_agrees_with_flint(prime):
    random = Random(prime)
    for _ in range(60):
        shape = random.randint(1, 8), random.randint(1, 8)
        rows = rows_of_rank(random, *shape, random.randint(0, min(shape)), bits=40)
        found, reduced = rref_modulo(integer_matrix(rows), prime)
        theirs, rank = flint.nmod_mat(rows, prime).rref()
        assert found.rank == rank
        assert (reduced.astype(object) % prime).tolist() == [
            list(map(int, r)) for r in theirs.tolist()
        ]
        minor = [[rows[i][j] for j in found.columns] for i in sorted(found.rows)]
        det = int(flint.nmod_mat(minor, prime).det()) if rank else 1
        assert det != 0
        assert found.det % prime == (det if rank == len(rows) else 0)


def test_intermediate_rows_are_schur_complements():
    found, work = factor(integer_matrix([[0, 2, 1], [1, 3, 2], [2, 1, 1]]), 11)
    assert found.pivots == (Pivot(0, 1), Pivot(1, 1), Pivot(2, 2))
    assert work.tolist() == [[1, 3, 2], [0, 2, 1], [2, -5, 5]]
    assert found.det == 1


def test_pivots_are_ratios_of_the_papers_leading_minors():
    for system in papers.SYSTEMS:
        minors = system.get("leading_minors") or system.get("fraction_free_diagonal")
        if minors:
            _, work = factor(integer_matrix(system["A"]), 262139)
            pivots = work.diagonal().tolist()
            assert [balanced(prod(pivots[: k + 1]), 262139) for k in range(len(pivots))] == minors


def test_hadamard_bounds_hold_and_are_reached():
    random = Random(1)
    for _ in range(50):
        order, bits = random.randint(1, 6), random.choice([2, 31, 32, 80])
        a, b = random_rows(random, order, order, bits), random_rows(random, order, 1, 40)
        assert abs(flint.fmpz_mat(a).det()) <= hadamard_bound(integer_matrix(a))
        for j in range(order):
            replaced = [[*row[:j], x, *row[j + 1 :]] for row, (x,) in zip(a, b, strict=True)]
            assert abs(flint.fmpz_mat(replaced).det()) <= numerator_bound(
                integer_matrix(a), integer_matrix(b)
            )
    sylvester = np.kron([[1, 1], [1, -1]], [[1, 1], [1, -1]])
    assert hadamard_bound(sylvester) == 16


def test_crt_gives_the_integer_back():
    random = Random(2)
    for count in range(1, 12):
        moduli = list(islice(primes(random.choice([8, 18, 64])), count))
        half = prod(moduli) // 2
        values = [-half, half, 0, random.randint(-half, half)]
        parts = [np.array([x % m for x in values], object) for m in moduli]
        assert chinese_remainder(parts, moduli).tolist() == values


@pytest.mark.parametrize("modulus", [2, 3, 12, 101, 128, 343])
def test_reconstruction_against_a_search(modulus):
    bound = reconstruction_bound(modulus)
    fractions = {
        p * pow(q, -1, modulus) % modulus: Fraction(p, q)
        for q in range(1, bound + 1)
        for p in range(-bound, bound + 1)
        if gcd(q, modulus) == 1
    }
    assert [reconstruct(r, modulus) for r in range(modulus)] == list(
        map(fractions.get, range(modulus))
    )


def test_reconstruction_finds_the_least_common_denominator():
    modulus, values = 7**20, [Fraction(1, 6), Fraction(-5, 4), 0, Fraction(2, 9)]
    residues = np.array([x.numerator * pow(x.denominator, -1, modulus) for x in values], object)
    numerators, denominator = reconstruct_each(residues % modulus, modulus, (1000, 1000))
    assert (numerators, denominator) == ([6, -45, 0, 8], 36)
    # Machine integers must not leak into the numerators, where later products would overflow.
    numerators, _ = reconstruct_each([5], modulus, (1000, 1000))
    assert numerators[0] * 2**70 == 5 * 2**70


@pytest.mark.parametrize("left_bits", [1, 16, 34, 35, 62, 63, 64, 65, 200])
@pytest.mark.parametrize("right_bits", [1, 16, 45, 63, 64, 65, 300])
def test_integer_matrices_never_overflow(left_bits, right_bits):
    random = Random(left_bits * right_bits)
    left, right = random_rows(random, 3, 7, left_bits), random_rows(random, 7, 2, right_bits)
    left[0], right[0][0] = [-(1 << left_bits - 1)] * 7, -(1 << right_bits - 1)
    wanted = (flint.fmpz_mat(left) * flint.fmpz_mat(right)).tolist()
    assert product(integer_matrix(left), integer_matrix(right)).tolist() == wanted
    for base in (3, 16, 262139, 2**64 - 59, 2**64):
        digits = integers.to_digits(integer_matrix(left), base)
        assert all(-(base // 2) <= x < base - base // 2 for d in digits for x in d.ravel().tolist())
        assert integers.from_digits(np.array(digits), base).tolist() == left


def test_the_tight_bound_holds_and_is_tight():
    random = Random(4)
    for _ in range(100):
        order, bits = random.randint(1, 12), random.choice([1, 2, 16, 30, 40])
        a = (
            rows_of_rank(random, order, order, order - (random.random() < 0.3), 2)
            if bits == 2
            else random_rows(random, order, order, bits)
        )
        a[0][0] += 1
        assert abs(flint.fmpz_mat(a).det()) <= tight_determinant_bound(integer_matrix(a))
    a = random_rows(random, 100, 100)
    assert tight_determinant_bound(integer_matrix(a)) < 2 * abs(int(flint.fmpz_mat(a).det()))


def test_fractions_over_one_denominator_are_in_lowest_terms():
    for denominator in (1, -1, 360, -(2**10), 97):
        numerators, least = over_the_least([6 * x for x in range(-50, 50)], 6 * denominator)
        found = fractions(numerators, least)
        assert [Fraction(x, least) for x in numerators] == found
        assert least == math.lcm(*(x.denominator for x in found))
        assert [x.as_integer_ratio() for x in found] == [
            Fraction(p, denominator).as_integer_ratio() for p in range(-50, 50)
        ]


def test_lehmers_steps_end_where_euclids_do():
    def plainly(residue, modulus, numerators, denominators):
        above, below, before, cofactor = modulus, residue % modulus, 0, 1
        while below > numerators:
            quotient, rest = divmod(above, below)
            above, below, before, cofactor = below, rest, cofactor, before - quotient * cofactor
        found = abs(cofactor) <= denominators and math.gcd(below, cofactor) == 1
        return Fraction(below, cofactor) if found else None

    random = Random(1)
    for number in range(1500):
        bits = random.choice([20, 70, 300, 520, 1500])
        modulus, largest = 3**bits, random.getrandbits(random.randint(1, bits))
        bounds = largest, (modulus - 1) // (2 * max(largest, 1))
        p, q = (random.getrandbits(random.randint(1, bits)) for _ in "pq")
        residue = random.choice([p, -p]) * pow(3 * q + 1, -1, modulus) if number % 3 else p
        assert reconstruct(residue, modulus, bounds) == plainly(residue, modulus, *bounds)


@pytest.mark.parametrize("left_bits", [1, 16, 23, 26, 33, 34, 49, 62, 64, 200, 600])
def test_products_and_checks_at_the_edges_of_floating_point(left_bits):
    random = Random(left_bits)

    def extreme(rows, columns, bits):
        choices = 2**bits - 1, -(2**bits) + 1, random.getrandbits(bits), 0
        share = random.choice([[1, 0, 0, 0], [0, 1, 0, 0], [1, 1, 1, 1]])
        return integers.integer_matrix(
            [random.choices(choices, share, k=columns) for _ in range(rows)]
        )

    for bits in 1, 23, 24, 25, 47, 48, 62, 63, 71, 72, 500:
        left, right = extreme(9, 15, left_bits), extreme(15, 2, bits)
        assert (product(left, right) == left.astype(object) @ right.astype(object)).all()

        # Add a column, so that the product is a multiple of a long denominator.
        rhs, denominator = extreme(9, 1, 31), random.choice([-1, 1]) * (2**bits - 1)
        factor = Factor(np.hstack([left, np.eye(9, dtype=int)]))
        rest = rhs.astype(object) * denominator - product(left, right[:, :1])
        numerators = np.vstack([right[:, :1].astype(object), rest])
        assert factor.solves(numerators, rhs, denominator)
        numerators[-1] += random.choice([-1, 1]) << random.randrange(bits + left_bits + 40)
        assert not factor.solves(numerators, rhs, denominator)


@pytest.mark.parametrize("base", [3, 16, 262139, 2**18, 2**61 - 1, 2**64 - 59, 2**64])
def test_digits_and_residues_at_the_ends_of_64_bits(base):
    for row, kind in [
        ([-(2**63), 2**63 - 1, -1, 0, 2**62], np.int64),
        ([2**64 - 1, 2**63, 1, 0, 2**64 - base // 2], np.uint64),
        ([-(2**63) - 1, 2**64, 3**200, -(base**5) // 2, base**6 // 2], object),
    ]:
        matrix = np.array([row], kind)
        digits = [x[0].tolist() for x in integers.to_digits(matrix, base)]
        columns = list(zip(*digits, strict=True))
        assert [sum(d * base**k for k, d in enumerate(column)) for column in columns] == row
        assert all(-base <= 2 * d < base for column in columns for d in column)
        assert any(digits[-1])
        assert integers.residues(matrix, base)[0].tolist() == digits[0]
        assert integers.narrowed(matrix.astype(object)).dtype == kind


@pytest.mark.parametrize("bits", [1, 16, 32, 64, 250, 300])
def test_bounds_from_logarithms_are_just_above_the_exact_ones(bits):
    random = Random(bits)
    for order, sides in (1, 1), (2, 3), (9, 1), (40, 2):
        a, b = (integer_matrix(random_rows(random, order, x, bits)) for x in (order, sides))
        quick = quick_cramer_bounds(a, b, 2**bits)
        for exact, found in zip(cramer_bounds(a, b), quick, strict=True):
            assert exact <= found <= exact + 1 + (exact >> 18)
        det = abs(int(flint.fmpz_mat(a.tolist()).det()))
        assert det <= tight_determinant_bound(a)
        assert bits in (1, 300) or tight_determinant_bound(a) <= det + 1 + (det >> 10)


def test_the_tight_bound_holds_where_floats_cannot_see_the_determinant():
    random = Random(0)
    for bits in range(10, 70):
        a = random_rows(random, 4, 4, bits)
        a[3] = [x - y + random.randint(-1, 1) for x, y in zip(*a[:2], strict=True)]
        assert abs(flint.fmpz_mat(a).det()) <= tight_determinant_bound(integer_matrix(a))


@pytest.mark.parametrize("prime", [3, 251, 262139])
def test_a_refinement_finds_what_euclid_finds_at_each_look(prime):
    random = Random(prime)
    for _ in range(40):
        p, q = (random.getrandbits(random.choice([0, 3, 90, 700])) for _ in "pq")
        value = Fraction(random.choice([p, -p, p * prime**9]), prime * q + 1)
        refinement = Refinement(prime)
        for steps in sorted(random.sample(range(1, 1700 // prime.bit_length()), 5)):
            modulus = prime**steps
            residue = value.numerator * pow(value.denominator, -1, modulus)
            found = refinement.denominator(residue, modulus, reconstruction_bound(modulus))
            if (plain := reconstruct(residue, modulus)) is not None:
                assert found == plain.denominator
            else:
                assert found is None or found % prime == 0


@pytest.mark.parametrize(("prime", "size"), [(251, 3), (262139, 3), (262139, 2), (2**26 - 5, 2)])
def test_numerators_from_digits_and_a_denominator(prime, size):
    random, steps = Random(size), 30
    modulus, top = prime**steps, prime**steps >> 21
    denominator = 5 * (prime * random.getrandbits(100) + 1)
    numerators = [top, -top, 0, -1, 5 << 23, *(random.randint(-top, top) for _ in range(20))]
    values = integer_matrix([[x * pow(denominator, -1, modulus) % modulus for x in numerators]])
    digits = np.vstack(integers.to_digits(values, prime)[:steps])
    rows = Scaler(denominator, prime, steps, size).scaled(digits)
    assert chunks.integers(rows, size) == numerators
    assert numerators[Scaler(denominator // 5, prime, steps, size).scaled(digits)] % 5


@pytest.mark.parametrize("rhs_bits", [32, 33, 63, 64, 200])
def test_long_right_hand_sides_are_checked_too(rhs_bits):
    random, denominator = Random(rhs_bits), -(3**90)
    left, rhs = np.eye(9, dtype=int), integer_matrix(random_rows(random, 9, 2, rhs_bits))
    rhs = integers.narrowed(abs(rhs.astype(object)) * 2)
    numerators = rhs.astype(object) * denominator
    assert Factor(left).solves(numerators, rhs, denominator)
    assert not Factor(left).solves(numerators * 0, rhs, denominator)
    for bit in range(0, rhs_bits + 170, 7):
        wrong = numerators.copy()
        wrong[random.randrange(9), random.randrange(2)] += 1 << bit
        assert not Factor(left).solves(wrong, rhs, denominator)
