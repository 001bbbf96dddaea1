"""Refuse a workbook that would not fit in memory, before calamine opens it.

Calamine lays a sheet out as a full rectangle, so one stray cell far from the table can ask for
gigabytes, and Rust aborts the process where it cannot have them. The size that a sheet declares may
be false, so a module for each format finds its filled cells, and keeps only their extent.
"""
