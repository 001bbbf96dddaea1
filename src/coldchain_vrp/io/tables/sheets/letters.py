"""The names of a spreadsheet's columns."""

_ALPHABET = 26


def letters(column: int) -> str:
    """A column's name in a spreadsheet: A for 0, AA for 26."""
    before, last = divmod(column, _ALPHABET)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)


def column_of(name: str) -> int:
    """The inverse of `letters`."""
    number = 0
    for letter in name.upper():
        number = number * _ALPHABET + ord(letter) - ord("A") + 1
    return number - 1
