"""The rates that FTDI's USB bridges can make, from its application notes AN232B-05 and AN_120."""

# Each bridge divides a reference by a number of eighths from 2 up, or else by 1 or 1.5.
_REFERENCES = {
    "FT232R": 3_000_000,
    "FT231X": 3_000_000,
    "FT232H": 12_000_000,
    "FT2232H": 12_000_000,
}
BRIDGES = tuple(_REFERENCES)


def nearest_rate(bridge: str | None, baud: int) -> float:
    """The bridge's actual rate when set to `baud`. An unknown bridge is assumed to be exact."""
    if bridge is None:
        return baud
    reference = _REFERENCES[bridge]
    divisors = 1, 1.5, max(2, round(8 * reference / baud) / 8)
    return min((reference / divisor for divisor in divisors), key=lambda rate: abs(rate - baud))
