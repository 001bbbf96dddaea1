"""The plain evaluator, which has the last word on every plan."""
