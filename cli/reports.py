"""Prints and writes the report of a sweep or a study."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text
from typer import Option

from ..exploration.report import Report, draw
from ..support.errors import InputError
from ..support.output import check_writable
from .console import print_json, save
from .options import Json

_PLAIN_ROWS = 200  # Rich takes seconds to lay out a longer table


@dataclass
class ReportOutput:
    as_json: Json = False
    csv: Annotated[Path | None, Option(metavar="FILE", help="Write the table as CSV.")] = None
    html: Annotated[Path | None, Option(metavar="FILE", help="Write a report with plots.")] = None
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Write the first plot, as .svg or .png.")
    ] = None

    def check(self, *others: Path | None) -> None:
        """Finds a bad path before the work is done, not after."""
        if self.plot and self.plot.suffix.lower() not in (".svg", ".png"):
            raise InputError(f"--plot {self.plot} must end in .svg or .png")
        paths = [path for path in (self.csv, self.html, self.plot, *others) if path]
        if len(set(map(os.path.realpath, paths))) < len(paths):
            raise InputError("two outputs have the same path")
        for path in paths:
            check_writable(path)

    def show(self, report: Report) -> None:
        if self.as_json:
            print_json(report.document())
        else:
            _print_table(report)
            print("", *report.remarks, sep="\n")
        files: dict[Path, str | bytes] = {}
        if self.csv:
            files[self.csv] = report.csv()
        if self.html:
            files[self.html] = report.html()
        if self.plot:
            files[self.plot] = draw(report.plots[0], self.plot.suffix.lower()[1:])
        save(files)


def _print_table(report: Report) -> None:
    """Prints the table: plainly if it is wider than the terminal, so that no figure is cut."""
    headings, cells = list(report.columns.values()), report.cells()
    widths = [max(map(len, column)) for column in zip(headings, *cells, strict=True)]
    console = Console()
    if (
        not sys.stdout.isatty()
        or len(cells) > _PLAIN_ROWS
        or sum(widths) + 3 * len(widths) > console.width
    ):
        for line in (headings, *cells):
            texts = zip(report.columns, line, widths, strict=True)
            print(
                "  ".join(
                    text if key == "reason" else text.rjust(width) for key, text, width in texts
                ).rstrip()
            )
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for key, heading in report.columns.items():
        table.add_column(Text(heading), justify="left" if key == "reason" else "right")
    for row, line in zip(report.rows, cells, strict=True):
        style = "bold green" if row.get("recommended") else "dim" if row.get("reason") else ""
        table.add_row(*map(Text, line), style=style)
    console.print(table)
