"""The steps by which result_sheets reads a file."""
