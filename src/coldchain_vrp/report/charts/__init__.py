"""The charts of the report. Each is a plain dict, which is far quicker to build than a Figure."""
