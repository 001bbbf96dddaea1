"""What importing the package sets up: a silent logger, and the notebook view of a result.

Python imports the package before any module in it, so this runs whichever way a program comes in.
It must stay cheap to import.
"""

import logging
from typing import TYPE_CHECKING

from coldchain_vrp.domain import display

if TYPE_CHECKING:
    from coldchain_vrp.domain.result import Result


def _notebook_view(result: "Result") -> str:
    from coldchain_vrp.report.html import summary  # Jinja is slow to import.

    return summary(result)


display.set_html_renderer(_notebook_view)

# Without a handler, Python would print the library's warnings on standard error.
logging.getLogger("coldchain_vrp").addHandler(logging.NullHandler())
