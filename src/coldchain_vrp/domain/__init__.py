"""Frozen values that describe a day of deliveries and its plan."""
