"""The links on a driver's sheet. Nothing is fetched until the driver follows one."""

import re
from urllib.parse import quote

from coldchain_vrp.io.safe_text import printable
from coldchain_vrp.report.rows import Row

_DIRECTIONS = "https://www.google.com/maps/dir/?api=1&destination="

_ONE_NUMBER = re.compile(r"\+?[0-9]{3,15}")


def navigation(row: Row) -> str:
    """To the place that was planned for, or without coordinates to the address."""
    if row.place is not None and row.place.lat is not None:
        return f"{_DIRECTIONS}{row.place.lat:.6f},{row.place.lon:.6f}"
    address = printable(row.texts.address).strip()
    return address and _DIRECTIONS + quote(address, safe="")


def call(phone: str) -> str:
    """Nothing unless the text is one number and no more, since a guess would ring a stranger."""
    national = phone.replace("(0)", "") if phone.lstrip().startswith("+") else phone
    digits = re.sub(r"[\s().-]", "", national)
    return f"tel:{digits}" if _ONE_NUMBER.fullmatch(digits) else ""
