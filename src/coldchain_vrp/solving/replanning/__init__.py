"""Re-planning: the past is fixed, and what remains is planned as a day of its own."""
