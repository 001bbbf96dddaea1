"""The rules that only some days use. Each module has one's figures, and then its rows."""
