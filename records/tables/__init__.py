"""The one reader of users' tables: CSV or xlsx, as people save them."""

from records.tables.columns import LENGTH_MM, SAR_W_KG, Column
from records.tables.reader import TableRow, in_file, read_table

__all__ = ["LENGTH_MM", "SAR_W_KG", "Column", "TableRow", "in_file", "read_table"]
