"""The tables, by page. Importing this package registers them all."""

from benchmarks.pages import campaigns, paper, product, proofs, search

__all__ = ["campaigns", "paper", "product", "proofs", "search"]
