"""The one reader of users' tables: CSV or xlsx, as people save them."""

from records.tables.columns import DEPTH, FREQUENCY_MHZ, LENGTH_MM, SAR, VOLTAGES, Column
from records.tables.reader import TableRow, in_file, read_table

__all__ = [
    "DEPTH",
    "FREQUENCY_MHZ",
    "LENGTH_MM",
    "SAR",
    "VOLTAGES",
    "Column",
    "TableRow",
    "in_file",
    "read_table",
]
