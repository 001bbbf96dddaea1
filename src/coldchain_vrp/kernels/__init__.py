"""Compiled route costs, shared by the search and by branch-and-price."""
