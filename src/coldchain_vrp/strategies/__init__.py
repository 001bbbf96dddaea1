"""The built-in strategies. Each loads its heavy libraries only when it runs."""
