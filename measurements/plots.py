"""Pictures of results. Their labels are symbols and units, the same in every language."""

import io
from typing import Any

import numpy as np

from dosimetry.area import interpolate
from dosimetry.averaging import CUBE_SIDE_MM
from measurements.scan_files import evaluated_area
from records.charts import drawing
from records.models import StoredFile


def sar_map(file: StoredFile, details: dict[str, Any]) -> bytes:
    """A PNG of the area scan, with its points, each zoom scan's outline and the cubes."""
    from matplotlib.patches import Rectangle
    from matplotlib.patheffects import withStroke

    area = evaluated_area(file, details)
    xs, ys, sar = interpolate(area, step_mm=1.0)
    height = min(max(5.7 * (ys[-1] - ys[0]) / (xs[-1] - xs[0]) + 1.1, 2.5), 5.5)
    with drawing(picture := io.BytesIO(), 7.2, height) as figure:
        axes = figure.add_subplot(aspect="equal", xlabel="x (mm)", ylabel="y (mm)")
        filled = axes.contourf(xs, ys, sar.clip(min=0).T, levels=14, cmap="inferno")
        figure.colorbar(filled, label=f"SAR (W/kg), z = {area.depth_mm.mean():.3g} mm")
        x, y = np.meshgrid(area.x_mm, area.y_mm)
        axes.scatter(x, y, s=2, c="#999999", linewidths=0)
        outline: dict[str, Any] = {
            "fill": False,
            "linewidth": 1.2,
            "path_effects": [withStroke(linewidth=2, foreground="#333333")],
        }
        named = {}
        for zoom in details.get("zooms", []):
            (left, low, _), (right, high, _) = zoom["from_mm"], zoom["to_mm"]
            axes.add_patch(Rectangle((left, low), right - left, high - low, color="w", **outline))
            for cube in zoom["cubes"]:
                side = CUBE_SIDE_MM[cube["mass_g"]]
                corner = (cube["x_mm"] - side / 2, cube["y_mm"] - side / 2)
                look = {1: ("#00c8ff", "-"), 10: ("#4ade80", "--")}[cube["mass_g"]]
                style: dict[str, Any] = outline | {
                    "color": look[0],
                    "linestyle": look[1],
                    "angle": cube["angle_deg"],
                }
                square = Rectangle(corner, side, side, rotation_point="center", **style)
                named[f"{cube['mass_g']} g"] = axes.add_patch(square)
        if named:
            axes.legend(named.values(), named.keys(), loc="upper right", fontsize=8)
    return picture.getvalue()
