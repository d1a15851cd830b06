"""The procedure's mathematics and tables. NumPy and SciPy only: no Django, no I/O."""
