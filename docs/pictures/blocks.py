"""Block diagrams of hw/processor/unit.py, hw/gauss/datapath.py and hw/systolic/unit.py."""

from sheet import BLUE, FAINT, GREEN, ORANGE, PURPLE, Sheet

RING = "#b3401e"


def processor() -> Sheet:
    sheet = Sheet(36, 17.5)
    sheet.box(
        4, 1, 3.6, 15.5, "parser\n\nchecks each\ncommand,\nand ends its\nreply with\na status", BLUE
    )
    sheet.arrow((0.4, 3), (4, 3))
    sheet.text(2.1, 2.4, "commands")
    sheet.arrow((4, 14.5), (0.4, 14.5))
    sheet.text(2.1, 13.9, "replies")

    handlers = [
        "lifting\nLIFT, MULTIPLY",
        "transfer\nLOAD, STORE, READ",
        "elimination\nELIMINATE, INVERT",
        "registers\nMODULUS, COUNTERS",
        "fractions\nRATIONAL",
    ]
    for number, words in enumerate(handlers):
        top = 1 + 3.3 * number
        sheet.box(9.4, top, 6.4, 2.3, words, BLUE)
        sheet.arrow((7.6, top + 1.15), (9.4, top + 1.15), both=True)

    sheet.box(21.2, 1.6, 14.2, 11.2, edgecolor=FAINT, linestyle="--")
    sheet.box(20.6, 0.6, 14.2, 11.6, fill="white", linewidth=0)
    sheet.group(20.6, 0.6, 14.2, 11.6, "channel 0")
    sheet.text(35.4, 13.4, "further channels, each with its own prime", ha="right", color=FAINT)
    sheet.box(21.4, 7.6, 4.2, 2.3, "eliminator", BLUE)
    sheet.box(
        28.4, 1.4, 5.8, 10.2, "datapath\n\nthe matrix in\nits banks,\nlanes and\nreducers", ORANGE
    )
    sheet.arrow((15.8, 2.15), (28.4, 2.15), both=True)
    sheet.text(18.2, 1.65, "passes, sums")
    sheet.text(18.2, 2.7, "(channel 0 only)", color=FAINT, size=8)
    sheet.arrow((15.8, 5.45), (28.4, 5.45), both=True)
    sheet.text(18.2, 4.95, "scans, entries")
    sheet.arrow((15.8, 8.75), (21.4, 8.75), both=True)
    sheet.text(18.2, 8.25, "start; rank, det")
    sheet.arrow((25.6, 8.75), (28.4, 8.75), both=True)
    sheet.text(27, 7.85, "passes,\nscans")
    sheet.arrow((15.8, 11.4), (20.6, 11.4))
    sheet.text(18.2, 10.9, "the prime")

    sheet.box(20.6, 14.2, 7.8, 2.3, "rational unit\n(with --format)", PURPLE)
    sheet.arrow((15.8, 15.35), (20.6, 15.35), both=True)
    return sheet


def channel() -> Sheet:
    sheet = Sheet(36, 19.5)
    lefts = [4 + 4.8 * lane for lane in range(4)]
    sheet.box(4, 0.6, 8, 1.6, "sequencer: runs passes", BLUE)
    sheet.box(13.6, 0.6, 8, 1.6, "scanner: runs scans", BLUE)
    for x in 8, 17.6:
        sheet.line((x, 2.2), (x, 3))
    sheet.line((5.6, 3), (20, 3))
    sheet.text(20.4, 3, "addresses", ha="left")

    for lane, left in enumerate(lefts):
        middle = left + 1.6
        sheet.arrow((middle, 3), (middle, 4.2))
        sheet.box(left, 4.2, 3.2, 1.8, f"bank {lane}", GREEN)
        sheet.arrow((middle, 6), (middle, 8.4))
        sheet.box(left, 8.4, 3.2, 1.4, "multiply", ORANGE)
        sheet.arrow((left + 3.9, 7.4), (left + 3.9, 9.1), (left + 3.2, 9.1))
        sheet.arrow((middle, 9.8), (middle, 10.8))
        sheet.box(left, 10.8, 3.2, 1.4, "add", ORANGE)
        sheet.arrow((middle, 12.2), (middle, 14))
        sheet.box(left, 14, 3.2, 1.4, "hold", ORANGE)
        if lane:
            sheet.arrow((left - 1.6, 11.5), (left, 11.5), color=RING)
            sheet.arrow((left, 14.7), (left - 1.6, 14.7))
    ring = (21.6, 11.5), (22.6, 11.5), (22.6, 13), (2.8, 13), (2.8, 11.5), (4, 11.5)
    sheet.arrow(*ring, color=RING)
    sheet.text(23, 12.25, "the sums go round a ring", ha="left", color=RING)
    sheet.text(22.2, 14.7, "finished sums shift to the reducer", ha="left")

    sheet.box(3.5, 3.7, 18.6, 2.8, edgecolor=FAINT, linestyle="--")
    sheet.arrow((22.1, 4.6), (28.6, 4.6))
    sheet.text(25.3, 4.1, "one entry")
    sheet.box(28.6, 3.9, 6.6, 2.2, "scaler\ntimes -1/pivot, mod p", PURPLE)
    sheet.arrow((28.6, 5.5), (22.1, 5.5))
    sheet.arrow((31.9, 0.9), (31.9, 3.9))
    sheet.text(31.5, 1.5, "words of LOAD", ha="right")
    sheet.arrow((31.9, 6.1), (31.9, 6.9))
    sheet.box(28.6, 6.9, 6.6, 1.6, "vector", GREEN)
    sheet.line((28.6, 7.4), (7.9, 7.4))
    sheet.text(25.5, 7.95, "one word to all lanes")

    sheet.arrow((5.6, 15.4), (5.6, 16.8))
    sheet.box(4, 16.8, 5.2, 1.8, "reducer: mod p", PURPLE)
    sheet.arrow((4, 17.7), (1.6, 17.7), (1.6, 5.1), (3.5, 5.1))
    sheet.text(1, 11.4, "residues", rotation=90)
    sheet.arrow((9.2, 17.7), (13.6, 17.7), both=True)
    sheet.box(13.6, 16.8, 8, 1.8, "residual, in lifting", GREEN)
    sheet.arrow((21.6, 17.7), (34, 17.7), (34, 8.5))
    sheet.text(27.6, 17.2, "digits, also to the host")
    return sheet


def systolic() -> Sheet:
    """The systolic array for three rows and one right-hand side."""
    sheet = Sheet(38, 15.5)
    sheet.arrow((0.3, 6.6), (2, 6.6))
    sheet.text(1.1, 6, "rows")
    sheet.box(2, 4.6, 3.4, 4, "intake\n\nonce for\neach prime", BLUE)
    sheet.box(6.6, 13, 20.8, 1.8, "one inverter, which serves the stages in turn", PURPLE)
    for stage in range(3):
        left = 6.6 + 7.3 * stage
        sheet.arrow((left - 1.2 + 0.1 * bool(stage), 6.6), (left, 6.6))
        sheet.group(left, 2.6, 6.2, 8.4, f"stage {stage}")
        sheet.box(left + 0.4, 3.8, 2.4, 4.6, "rows\nwait in\na RAM", GREEN)
        sheet.box(left + 0.4, 8.9, 5.4, 1.6, "pivot, factors", BLUE)
        for lane in range(3 - stage):
            sheet.box(left + 3.5, 3.8 + 1.6 * lane, 2.3, 1.4, "lane", ORANGE)
            sheet.arrow((left + 2.8, 4.5 + 1.6 * lane), (left + 3.5, 4.5 + 1.6 * lane))
        sheet.arrow((left + 2.2, 10.5), (left + 2.2, 13))
        sheet.text(left + 2, 12, "pivot", ha="right")
        sheet.arrow((left + 3.8, 13), (left + 3.8, 10.5))
        sheet.text(left + 4, 12, "1/pivot", ha="left")
    for stage in range(4):  # what is left of a system, before each stage and after the last
        for row in range(3):
            for column in range(4 - stage):
                x = 6.05 + 7.3 * stage + 0.5 * (column - (4 - stage) / 2)
                sheet.box(
                    x, 0.6 + 0.5 * row, 0.5, 0.5, fill=GREEN if column == 3 - stage else "white"
                )
    sheet.text(4.7, 1.35, "[A b]", ha="right")
    sheet.text(28.6, 1.35, "x, modulo one prime", ha="left")

    sheet.arrow((27.4, 6.6), (28.5, 6.6))
    sheet.box(28.5, 4.6, 3.6, 4, "numerators\n\ndet times x", BLUE)
    sheet.arrow((32.1, 6.6), (32.9, 6.6))
    sheet.box(32.9, 4.6, 3.6, 4, "mixed radix\n\njoins the\nprimes", BLUE)
    sheet.arrow((36.5, 6.6), (37.7, 6.6))
    return sheet
