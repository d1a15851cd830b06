"""The report of clause 8: its content, PDF, workbook and signature, and the client's portal."""
