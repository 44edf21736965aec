"""Whole powers in the expressions of `rational eval`."""

import pytest

import congrua


@pytest.mark.parametrize(
    ("text", "value", "cells"),
    [
        ("3/2^2", (3, 4), 1),
        ("2 ** 3 ** 2", (512, 1), 1),
        ("-2^2", (-4, 1), 1),
        ("(-2/3)^-3", (-27, 8), 1),
        ("2^-1*3", (3, 2), 1),
        ("1.5^2", (9, 4), 1),
        ("0^0", (1, 1), 1),
        ("0^-1", (1, 0), 1),
        ("(0/0)^0", (0, 0), 1),
        ("(-1)^(10^99)", (1, 1), 1),
        ("(1/2 + 1/3)^2", (25, 36), 3),
        ("-(1 - 3)^-3", (1, 8), 6),
        ("(-(1 + 2))^2", (9, 1), 3),
    ],
)
def test_powers(text, value, cells):
    found = congrua.evaluate(text, engine="model")
    assert ((found.numerator, found.denominator), found.cells) == (value, cells)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("4^(1/2)", "character 2: an exponent must be"),
        ("2^(1+1)", "an exponent must be"),
        ("2^", "not the end"),
        ("2^2048", "more than 2048 bits"),
        ("9^9^9^9", "more than 2048 bits"),
        ("(1+1)^(10^99)", "more than 64 operations"),
        ("((1+1)^8)^8", "more than 64 operations"),
        ("(1+1)^0", "exponent 0"),
        ("1^" * 99 + "1", "nested"),
    ],
)
def test_powers_that_are_refused(text, message):
    with pytest.raises(congrua.InputError, match=message):
        congrua.evaluate(text, engine="model")
