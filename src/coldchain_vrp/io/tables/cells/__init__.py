"""One cell as text, a number, a time, a date or a word."""
