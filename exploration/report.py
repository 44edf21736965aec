"""One report for sweeps and studies: a table, plots, and JSON, CSV and HTML forms of them."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from markupsafe import Markup

from ..flow.render import render

REPORT_VERSION = 1

Row = dict[str, Any]


@dataclass(frozen=True)
class Series:
    """One set of points in a plot, with `notes` to write beside them."""

    label: str
    points: Sequence[tuple[float, float]]
    style: Literal["line", "dots", "steps", "star", "crosses"] = "line"
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Plot:
    """One plot of a report. `marks` are labelled vertical lines."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    marks: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Report:
    """A table with remarks and plots. `columns` maps the shown keys of `rows` to their headings.

    JSON has the `facts`, and every key of the rows, which it calls `rows_name`.
    """

    title: str
    remarks: list[str]
    columns: dict[str, str]
    rows: list[Row]
    plots: list[Plot]
    facts: dict[str, Any]
    rows_name: str = "rows"

    def document(self) -> dict[str, Any]:
        return {"version": REPORT_VERSION, **self.facts, self.rows_name: self.rows}

    def cells(self) -> list[list[str]]:
        return [[shown(row.get(key)) for key in self.columns] for row in self.rows]

    def csv(self) -> str:
        keys = list(dict.fromkeys(key for row in self.rows for key in row))
        writer = csv.writer(text := io.StringIO(), lineterminator="\n")
        writer.writerows([keys, *([_csv_cell(row.get(key)) for key in keys] for row in self.rows)])
        return text.getvalue()

    def html(self) -> str:
        """One page that needs no other file, no script and no network."""
        figures = []
        for plot in self.plots:
            svg = draw(plot, "svg").decode()
            figures.append(Markup(re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg[svg.index("<svg") :])))
        return render("report.html", __name__.rpartition(".")[0], report=self, figures=figures)


def shown(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def _csv_cell(value: Any) -> Any:
    """A value for CSV. Text that starts like a formula is quoted, or a spreadsheet would run it."""
    if isinstance(value, bool):
        return str(value).lower()
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value


def draw(plot: Plot, kind: str) -> bytes:
    """The plot as an "svg" or "png" file."""
    import matplotlib  # slow to import, and only some runs draw
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

    styles: dict[str, dict[str, Any]] = {
        "line": {"marker": "o", "markersize": 4},
        "dots": {"marker": "o", "markersize": 4, "linestyle": "", "color": "0.6"},
        "steps": {"marker": "o", "markersize": 5, "drawstyle": "steps-post"},
        "crosses": {"marker": "x", "markersize": 8, "linestyle": "", "color": "0.2"},
        "star": {"marker": "*", "markersize": 15, "linestyle": "", "color": "C3"},
    }
    with matplotlib.rc_context(
        {"svg.fonttype": "none", "svg.hashsalt": plot.title, "text.parse_math": False}
    ):
        figure = Figure(figsize=(7.2, 4.2), layout="constrained")
        axes = figure.subplots()
        drawn = [series for series in plot.series if series.points]
        for series in drawn:
            axes.plot(*zip(*series.points, strict=True), label=series.label, **styles[series.style])
            for k, (text, point) in enumerate(zip(series.notes, series.points, strict=False)):
                place: dict[str, Any] = (
                    {"xytext": (-4, -11), "ha": "right"} if k % 2 else {"xytext": (5, 6)}
                )
                axes.annotate(text, point, textcoords="offset points", fontsize=7, **place)
        for text, x in plot.marks.items():
            axes.axvline(x, color="0.5", linestyle=":")
            axes.text(
                x, 0.02, f"{text} ", transform=axes.get_xaxis_transform(), fontsize=8, ha="right"
            )
        axes.set(title=plot.title, xlabel=plot.x_label, ylabel=plot.y_label)
        for index, (name, log) in enumerate({"x": plot.log_x, "y": plot.log_y}.items()):
            values, axis = (
                [p[index] for series in drawn for p in series.points],
                getattr(axes, f"{name}axis"),
            )
            if log and values and min(values) > 0 and max(values) > 4 * min(values):
                axes.set(**{f"{name}scale": "log"})
                axis.set_major_locator(
                    LogLocator(subs=(1, 2, 5) if max(values) < 1000 * min(values) else (1,))
                )
                axis.set_minor_formatter(NullFormatter())
            else:
                axis.set_major_locator(
                    MaxNLocator(
                        "auto", integer=all(x == int(x) for x in values), steps=[1, 2, 5, 10]
                    )
                )
            axis.set_major_formatter(FuncFormatter(lambda value, _: shown(float(value))))
        axes.margins(0.08)
        axes.grid(alpha=0.25)
        if drawn:
            axes.legend(fontsize=8)
        blank = dict.fromkeys(
            ("Creator", "Date", "Format", "Type") if kind == "svg" else ("Software",)
        )
        figure.savefig(data := io.BytesIO(), format=kind, dpi=130, metadata=blank)
    return data.getvalue()
