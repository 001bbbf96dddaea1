"""What keeps a proof true on a day whose figures are far apart."""
