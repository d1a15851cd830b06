"""Drawing with Matplotlib, which is slow to import and not safe to share between threads."""

import base64
import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any

import segno

from dosimetry.outcomes import Chart

_DATE_MARGIN = timedelta(days=2)
_drawing = threading.Lock()


@contextmanager
def drawing(png: io.BytesIO, width_in: float, height_in: float) -> Iterator[Any]:
    """A figure that is written to `png` at the end."""
    from matplotlib.figure import Figure

    with _drawing:
        figure = Figure(figsize=(width_in, height_in), dpi=150, layout="compressed")
        yield figure
        figure.savefig(png, format="png", metadata={"Software": None}, bbox_inches="tight")


def data_url(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def chart_url(chart: Chart) -> str:
    from matplotlib.dates import AutoDateLocator, DateFormatter

    with drawing(png := io.BytesIO(), 6.4, 3.2) as figure:
        axes = figure.add_subplot(xlabel=chart.x_label, ylabel=chart.y_label)
        if chart.band:
            axes.axhspan(*chart.band, color="#e1f3e8", zorder=0)
        for level in chart.levels:
            axes.axhline(level, color="#566574", linewidth=0.6, linestyle="--")
        for line in chart.series:
            dots = {"marker": "o", "markersize": 2 if len(line.x) > 60 else 4, "linestyle": ""}
            look = {"linewidth": 1, "color": "#566574"} if line.joined else dots
            axes.errorbar(line.x, line.y, line.errors, label=line.label, capsize=4, **look)
            if line.x and isinstance(line.x[0], datetime):
                axes.xaxis.set_major_formatter(DateFormatter("%Y-%m-%d\n%H:%M"))
                axes.xaxis.set_major_locator(AutoDateLocator(minticks=3, maxticks=6))
                axes.set_xlim(min(line.x) - _DATE_MARGIN, max(line.x) + _DATE_MARGIN)
        if chart.log_x:
            axes.set_xscale("log")
        if chart.log_y:
            axes.set_yscale("log")
        axes.grid(color="#d9e0e7", linewidth=0.5)
        if sum(bool(line.label) for line in chart.series) > 1:
            axes.legend(fontsize=8)
    return data_url("image/png", png.getvalue())


def qr_code_url(text: str) -> str:
    segno.make_qr(text, error="m").save(stream := io.BytesIO(), kind="svg", omitsize=True)
    return data_url("image/svg+xml", stream.getvalue())
