"""Fitting rows and plots to a device, its runs and their test days."""
