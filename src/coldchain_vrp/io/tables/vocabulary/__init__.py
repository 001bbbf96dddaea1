"""The words of tables, as data."""
