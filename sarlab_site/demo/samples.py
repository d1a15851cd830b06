"""Made-up scans and pictures."""

import io

import numpy as np
from PIL import Image, ImageDraw

OUTLINE_MM = [-72, 73, -35, 35]


def scan_files(surface_w_kg: float, frequency_mhz: float, seed: int) -> tuple[bytes, bytes]:
    """An area scan and a zoom scan of one hot spot that spreads and fades with depth."""
    random = np.random.default_rng(seed)
    centre_x, centre_y = random.uniform(-25, 25), random.uniform(-8, 8)
    decay_mm, width_mm = 16 * (835 / frequency_mhz) ** 0.6, 26 * (835 / frequency_mhz) ** 0.45

    def table(*axes: object) -> bytes:
        x, y, z = (axis.ravel() for axis in np.meshgrid(*map(np.asarray, axes), indexing="ij"))
        spread = ((x - centre_x) / 1.5) ** 2 + (y - centre_y) ** 2
        sar = surface_w_kg * np.exp(-z / decay_mm) / (1 + spread / (width_mm + z / 3) ** 2) ** 2
        sar *= random.normal(1, 0.003, sar.shape)
        stream = io.BytesIO()
        header = "# Simulated, not measured\nx_mm,y_mm,z_mm,sar_w_kg"
        np.savetxt(stream, np.c_[x, y, z, sar], "%.5g", ",", header=header, comments="")
        return stream.getvalue()

    around = np.arange(-15, 16, 5)
    return (
        table(np.arange(-90, 91, 15), np.arange(-45, 46, 15), [4]),
        table(round(centre_x) + around, round(centre_y) + around, np.arange(3, 34, 5)),
    )


def photograph() -> bytes:
    picture = Image.new("RGB", (900, 600), "#e8edf2")
    pen = ImageDraw.Draw(picture)
    for left in (190, 480):
        pen.rounded_rectangle((left, 50, left + 230, 520), 32, fill="#27323f")
    pen.rounded_rectangle((202, 90, 408, 490), 10, fill="#7fa8c9")
    pen.rounded_rectangle((275, 66, 335, 74), 4, fill="#8a96a3")
    pen.ellipse((505, 75, 555, 125), fill="#8a96a3")
    pen.text((450, 560), "Fictional device", fill="#27323f", anchor="mm", font_size=28)
    stream = io.BytesIO()
    picture.save(stream, "PNG")
    return stream.getvalue()


def logo() -> bytes:
    picture = Image.new("RGB", (400, 400), "white")
    pen = ImageDraw.Draw(picture)
    pen.rounded_rectangle((0, 0, 399, 399), 80, fill="#16324f")
    for radius, colour in ((90, "#f88c12"), (160, "#fcc96a"), (230, "#ffffff")):
        pen.arc((100 - radius, 300 - radius, 100 + radius, 300 + radius), 270, 360, colour, 30)
    pen.ellipse((76, 276, 124, 324), fill="#f88c12")
    picture.save(stream := io.BytesIO(), "PNG")
    return stream.getvalue()
