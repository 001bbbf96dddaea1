"""Small tables in legacy code pages, and detectors that may read them rightly."""

from collections.abc import Callable, Iterator
from itertools import product

import chardet
from charset_normalizer import from_bytes
from faker import Faker

from coldchain_vrp.io.code_pages import guess

SEED = 2
LOCALES = {
    "cp1252": "fr_FR de_DE es_ES pt_BR it_IT sv_SE da_DK",
    "cp1250": "pl_PL cs_CZ hu_HU",
    "cp1251": "ru_RU uk_UA",
    "cp1253": "el_GR",
    "cp1254": "tr_TR",
    "cp1255": "he_IL",
    "cp1256": "ar_AA",
    "cp874": "th_TH",
    "gb18030": "zh_CN",
    "cp950": "zh_TW",
    "cp932": "ja_JP",
    "cp949": "ko_KR",
}


def tables() -> Iterator[tuple[bytes, str]]:
    """Each with its code page."""
    for page, locales in LOCALES.items():
        for locale in locales.split():
            fake = Faker(locale)
            fake.seed_instance(SEED)
            for rows, has_address, _ in product((2, 5, 30), (False, True), range(4)):
                names = (fake.company() if row % 2 else fake.name() for row in range(rows))
                lines = (f"{name};{fake.address() * has_address};53.7;-0.4;200" for name in names)
                if not (data := "\n".join(lines).encode(page, "ignore")).isascii():
                    yield data, page


def normalizer(data: bytes) -> str | None:
    best = from_bytes(data, cp_isolation=list(LOCALES)).best()
    return best.encoding if best else None


Detector = Callable[[bytes], str | None]
"""Gives a code page, or "" where it says that it is in doubt."""

DETECTORS: dict[str, Detector] = {
    "Ours": lambda data: guess(data).page,
    "Ours, or doubted": lambda data: own.page if (own := guess(data)).sure else "",
    "chardet": lambda data: chardet.detect(data)["encoding"],
    "charset-normalizer": normalizer,
}


def is_right(detect: Detector, data: bytes, page: str) -> bool:
    found = detect(data)
    return found == "" or data.decode(found or "ascii", "replace") == data.decode(page)
