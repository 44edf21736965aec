"""The errors that a user can meet, each with the exit status of the command line."""

from .wording import option


class CongruaError(Exception):
    """Base of every error that Congrua raises on purpose."""

    exit_status = 3


class NoAnswerError(CongruaError):
    """The question was understood and the answer is "no": a singular matrix has no inverse."""

    exit_status = 1


class InputError(CongruaError, ValueError):
    """A matrix, number, parameter or path cannot be used as given."""

    exit_status = 2


class ToolError(CongruaError):
    """A simulator, synthesis tool or device is missing, or failed."""


class FaultError(ToolError):
    """A core's reply is malformed, or its result is wrong."""

    def __init__(self, fault: str = "result failed its exact check") -> None:
        super().__init__(
            f"the core's {fault}, so there is no answer; a board may be clocked too fast, and "
            "`congrua regress` looks for a fault in the design"
        )


class TooFewPrimesError(InputError):
    """A narrow width has run out of primes."""

    def __init__(self, width: int, bits: int | None = None) -> None:
        need = f"to reach the {bits:,} bits that the result may have" if bits else "that are lucky"
        other = f", or {option('method', 'lift')}" if bits else ""
        super().__init__(
            f"there are too few primes of {width} bits {need}: use a larger "
            f"{option('width')}{other}"
        )


class SingularError(InputError):
    """A method that needs a square, nonsingular matrix was given another."""

    def __init__(self, method: str) -> None:
        super().__init__(
            f"{option('method', method)} needs a square system with one solution, and this matrix "
            f"is singular or not square: use {option('method', 'auto')}"
        )


def require_range(name: str, value: object, low: int, high: int) -> None:
    if not isinstance(value, int) or isinstance(value, bool) or not low <= value <= high:
        raise InputError(
            f"{option(name)} must be a whole number from {low} to {high}, not {value!r}"
        )
