"""A snapshot laid out as sections and tables, which the page, PDF and workbook all print."""

from reports.content.cells import Cell, Section, Table
from reports.content.sections import cover, sections

__all__ = ["Cell", "Section", "Table", "cover", "sections"]
