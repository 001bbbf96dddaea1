"""The compiled loop of the search: ruin, recreate, and accept or undo."""
