"""Seeded random formulas over awkward moduli and ranges, and Python's own answers for them."""

from congrua import FormulaConfig
from congrua.circuits.probing import drawn
from congrua.circuits.reductions.fold import can_fold


def awkward(random, sizes=(8, 17, 18, 19, 24, 33, 35, 37, 64, 69, 90, 140)):
    """A modulus just above or below a power of two, one of few signed bits, or any."""
    bits = random.choice(sizes)
    few = sum(random.choice([-1, 1]) << random.randrange(1, bits - 2) for _ in range(3))
    near = [(1 << bits) - random.randrange(1, 12), (1 << bits - 1) + random.randrange(99)]
    return random.choice([*near, (1 << bits) + few, random.getrandbits(bits) + 2]) | 1


def random_range(random):
    bits = random.choice([1, 2, 5, 12, 18, 19, 30, 40])
    low = random.choice([0, 0, -(1 << bits), -random.getrandbits(bits), random.getrandbits(bits)])
    return low, low + random.choice([1 << bits, (1 << bits) - 1, random.getrandbits(bits)]) + 1


def random_text(random, names, statements):
    """It is Python too."""

    def part(depth):
        if not depth or random.random() < 0.2:
            if random.random() < 0.75:
                return random.choice(names)
            return str(random.choice([0, 1, 2, 3, 11, 255, 0x1111, random.getrandbits(30)]))
        if random.random() < 0.15:
            return random.choice(["(-{})", "({})**2"]).format(part(depth - 1))
        return f"({part(depth - 1)} {random.choice('++--*')} {part(depth - 1)})"

    lines, names = [f"v0 = {' - '.join(names)}"], [*names, "v0"]
    for number in range(1, statements + 1):
        lines.append(f"v{number} = {part(random.randint(1, 3 - (number > 2)))}")
        names.append(f"v{number}")
    return "\n".join(lines)


def random_config(random, sizes=(4, 5, 8, 12, 17, 19, 24, 33, 37)):
    names = list("abc"[: random.randint(1, 3)])
    given = {"dsp": random.choice([None, None, "25x18", "27x18", "none"])}
    if random.random() < 0.7:
        given["modulus"] = p = awkward(random, sizes)
        choices = ["auto", "auto", "table", "barrett", "montgomery", "divide"]
        given["reduction"] = random.choice(choices + ["fold"] * can_fold(p))
    else:
        given["bits"] = random.choice([1, 2, 7, 18, 19, 26])
    ranges = {name: random_range(random) for name in names if random.random() < 0.4}
    inputs = ", ".join(f"{name}={low}..{high}" for name, (low, high) in ranges.items())
    text = random_text(random, names, random.randint(1, 4 if "modulus" in given else 2))
    stages = random.choice([None, None, 1, 3])
    return FormulaConfig(expression=text, inputs=inputs or None, stages=stages, **given)


def by_python(config, given):
    scope = dict(given)
    exec(config.expression, {}, scope)
    found = {field.name: scope[field.name] for field in config.output_layout.fields}
    return {k: x % config.modulus for k, x in found.items()} if config.modulus else found


def random_inputs(config, random):
    return {name: drawn(random, *ends) for name, ends in config.input_ranges.items()}
