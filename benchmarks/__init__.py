"""Measurements that write the tables in docs. Run each alone, on an idle machine."""
