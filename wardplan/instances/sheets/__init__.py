"""Workbooks and CSV files: one mechanism for every problem, its schedules and its events."""
