"""Draw the tour's pictures again, by running its code: `make pictures`. It needs Chromium."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import unquote

from selenium import webdriver

TOUR = Path(__file__).parents[1] / "docs" / "tour.md"
_CELL = re.compile(r"(?ms)^```python\n(.*?)^```\n(?:\n!\[[^]]*\]\((\S+)\))?")
_TO_SVG = """return Plotly.toImage(
    document.querySelector(".js-plotly-plot"), {format: "svg", width: 720, height: 400})"""


def figures() -> Iterator[tuple[Path, Any]]:
    """Each picture's file, with the `figure` of the cell above it."""
    names: dict[str, Any] = {}
    for code, picture in _CELL.findall(TOUR.read_text("utf-8")):
        exec(code.removesuffix("figure.show()\n"), names)
        if picture:
            yield TOUR.parent / picture, names["figure"]


def main() -> None:
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    options.add_argument("--headless=new")
    options.add_argument("--no-sandbox")  # A container has no room for it.
    service = webdriver.ChromeService(shutil.which("chromedriver"))
    with TemporaryDirectory() as folder, webdriver.Chrome(options, service) as browser:
        for path, figure in figures():
            figure.update_layout(template="plotly_white", margin=dict.fromkeys("lrtb", 50))
            figure.write_html(page := Path(folder) / f"{path.stem}.html")
            browser.get(page.as_uri())
            path.write_text(unquote(browser.execute_script(_TO_SVG).partition(",")[2]), "utf-8")


if __name__ == "__main__":
    main()
