"""Write out the files of the tutorial: `python tests/tutorial.py FOLDER`."""

import re
import sys
from pathlib import Path

PAGE = Path(__file__).parent.parent / "docs" / "writing-a-strategy.md"


def write_files(folder):
    """Each code block whose first line is a comment with a file's name becomes that file."""
    blocks = re.findall(r"```\w+\n# (\S+\.\w+)\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)
    for name, text in blocks:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")


if __name__ == "__main__":
    write_files(Path(sys.argv[1]))
