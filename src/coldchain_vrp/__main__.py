"""`python -m coldchain_vrp` is the command."""

from coldchain_vrp.cli import main

if __name__ == "__main__":
    main()
