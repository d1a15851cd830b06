"""Devices, projects, runs, system checks and validations, uncertainty budgets, and readiness."""
