"""Drivers, the scans that they make, and a simulated bench. Nothing here needs a database."""
