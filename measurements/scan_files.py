"""Reading a scan from a user's file."""

from django.utils.translation import gettext_noop

from dosimetry.findings import refusal
from dosimetry.scans import AreaScan, ZoomScan, build_scan
from records.models import StoredFile
from records.tables import LENGTH_MM, SAR_W_KG, Column, in_file, read_table

COLUMNS = (
    Column("x_mm", ("x", "x 좌표", "x 위치"), LENGTH_MM),
    Column("y_mm", ("y", "y 좌표", "y 위치"), LENGTH_MM),
    Column("z_mm", ("z", "depth", "z 좌표", "z 위치", "깊이"), LENGTH_MM),
    Column("sar_w_kg", ("sar", "local sar", "국부 sar", "전자파흡수율"), SAR_W_KG),
)


def read_scan(name: str, content: bytes) -> AreaScan | ZoomScan:
    with in_file(name):
        rows = read_table(content, COLUMNS)
        points = [[row.values[column.name] for column in COLUMNS] for row in rows]
        return build_scan(points, [row.number for row in rows])


def area_scan(file: StoredFile) -> AreaScan:
    if isinstance(scan := read_scan(file.name, file.read()), AreaScan):
        return scan
    text = gettext_noop("This has several layers, so it is a zoom scan and not an area scan.")
    raise refusal("scan.not_area", "6.3 b", text, file=file.name)


def zoom_scan(file: StoredFile) -> ZoomScan:
    if isinstance(scan := read_scan(file.name, file.read()), ZoomScan):
        return scan
    text = gettext_noop("This has one layer, so it is an area scan and not a zoom scan.")
    raise refusal("scan.not_zoom", "6.3 d", text, file=file.name)
