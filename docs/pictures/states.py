"""The states of hw/gauss/eliminator.py. A test holds `MOVES` to that code."""

from sheet import BLUE, GREEN, GREY, ORANGE, Point, Sheet

WIDTH, HEIGHT = 5.4, 1.7

# The middle, the colour, and what it does.
STATES = {
    "IDLE": ((21.5, 1.3), GREY, ""),
    "COLUMN": ((21.5, 4.8), ORANGE, "start a column pass"),
    "DIAGONAL": ((21.5, 8.4), ORANGE, "await its first sum"),
    "PIVOT": ((21.5, 11.6), ORANGE, "start the inverter"),
    "ROW": ((21.5, 14.3), ORANGE, "start a row pass"),
    "NEIGHBOUR": ((21.5, 17), ORANGE, "await its first sum"),
    "RECORD": ((21.5, 19.7), ORANGE, "await the inverse"),
    "FACTORED": ((21.5, 22.9), GREY, ""),
    "SEARCH": ((13, 8.4), BLUE, "scan the column"),
    "SEARCHED": ((5.4, 8.4), BLUE, ""),
    "SWAP": ((5.4, 11.6), BLUE, "exchange rows"),
    "GATHER_ROW": ((5.4, 14.3), BLUE, "row to the vector"),
    "GATHERED": ((13, 14.3), BLUE, ""),
    "SKIP": ((5.4, 4.8), BLUE, "no pivot here"),
    "GATHER_COLUMN": ((13, 4.8), BLUE, "column to vector"),
    "NEXT_ROW": ((31, 8.4), GREEN, "go up a row"),
    "GATHER_LATER": ((39.6, 8.4), GREEN, "row to the vector"),
    "SUBSTITUTE": ((39.6, 4.8), GREEN, "one pass"),
    "SOLVE": ((31, 14.3), GREEN, "one unknown"),
    "SOLVED": ((31, 17), GREEN, ""),
    "BROADCAST": ((31, 19.7), GREEN, ""),
    "KEEP": ((39.6, 19.7), GREEN, ""),
    "FOLD": ((39.6, 14.3), GREEN, "start the next tile"),
    "FINISH": ((31, 1.3), GREY, ""),
}

# A state, the corners on the way, and the next state.
MOVES = [
    ("IDLE", "COLUMN"),
    ("COLUMN", "DIAGONAL"),
    ("DIAGONAL", "PIVOT"),
    ("DIAGONAL", "SEARCH"),
    ("DIAGONAL", (17.6, 6.6), (9.2, 6.6), "SKIP"),
    ("PIVOT", "ROW"),
    ("PIVOT", (17.6, 13.2), (17.6, 19.7), "RECORD"),
    ("ROW", "NEIGHBOUR"),
    ("NEIGHBOUR", "RECORD"),
    ("RECORD", (25.4, 19.7), (25.4, 4.8), "COLUMN"),
    ("RECORD", "FACTORED"),
    ("SEARCH", "SEARCHED"),
    ("SEARCHED", "SWAP"),
    ("SEARCHED", "SKIP"),
    ("SWAP", "GATHER_ROW"),
    ("SWAP", (1.8, 11.6), (1.8, 2.9), (18, 2.9), "COLUMN"),
    ("GATHER_ROW", "GATHERED"),
    ("GATHERED", (13, 11.6), "PIVOT"),
    ("SKIP", "GATHER_COLUMN"),
    ("SKIP", (0.8, 4.8), (0.8, 22.9), "FACTORED"),
    ("GATHER_COLUMN", "COLUMN"),
    ("FACTORED", (27, 22.9), (27, 8.4), "NEXT_ROW"),
    ("NEXT_ROW", "GATHER_LATER"),
    ("NEXT_ROW", "SOLVE"),
    ("NEXT_ROW", "FINISH"),
    ("GATHER_LATER", "SUBSTITUTE"),
    ("SUBSTITUTE", (35.3, 4.8), "NEXT_ROW"),
    ("SOLVE", "SOLVED"),
    ("SOLVED", "BROADCAST"),
    ("BROADCAST", "KEEP"),
    ("KEEP", (35.3, 16.4), (35.3, 12.8), "NEXT_ROW"),
    ("KEEP", "FOLD"),
    ("FOLD", (39.6, 12), "NEXT_ROW"),
    ("FINISH", "IDLE"),
]

CONDITIONS = [
    (22.4, 3, "start"),
    (22.5, 10, "not 0"),
    (17.3, 8, "0"),
    (13.4, 6.25, "0 in the last row, inverting"),
    (15.9, 18.2, "last\ncolumn"),
    (26.4, 6.2, "next\npivot"),
    (24.1, 21.3, "last row or column"),
    (6.5, 10, "found"),
    (6.3, 6.6, "all 0"),
    (9, 2.45, "inverting"),
    (9, 22.45, "last column, or inverting"),
    (32.7, 3, "no row left"),
    (29.3, 11.3, "one right-\nhand side"),
    (35.3, 8, "otherwise"),
    (41, 17, "top row\nof a tile"),
]


def _border(middle: Point, toward: Point) -> Point:
    across, down = toward[0] - middle[0], toward[1] - middle[1]
    share = 1 / max(abs(across) / (WIDTH / 2), abs(down) / (HEIGHT / 2))
    return middle[0] + share * across, middle[1] + share * down


def eliminator() -> Sheet:
    sheet = Sheet(43, 24.4)
    for name, ((x, y), fill, words) in STATES.items():
        label = f"{name}\n{words}".strip()
        sheet.box(x - WIDTH / 2, y - HEIGHT / 2, WIDTH, HEIGHT, label, fill)
    for before, *corners, after in MOVES:
        path = [STATES[before][0], *corners, STATES[after][0]]
        sheet.arrow(_border(path[0], path[1]), *corners, _border(path[-1], path[-2]))
    for x, y, words in CONDITIONS:
        sheet.text(x, y, words, size=8, style="italic")
    return sheet
