"""How often each detector reads a small table in a legacy code page rightly.

Install `benchmarks/requirements.txt`, and run `python -m benchmarks.code_pages`.
"""

import re
from collections.abc import Iterator
from itertools import product

import chardet
from charset_normalizer import from_bytes
from faker import Faker

from coldchain_vrp.io.code_pages import guess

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
            fake.seed_instance(2)
            for rows, has_address, _ in product((2, 5, 30), (False, True), range(4)):
                names = (fake.company() if row % 2 else fake.name() for row in range(rows))
                lines = (f"{name};{fake.address() * has_address};53.7;-0.4;200" for name in names)
                if not (data := "\n".join(lines).encode(page, "ignore")).isascii():
                    yield data, page


def words(data: bytes) -> bytes:
    return b" ".join(field for field in re.split(rb"[\n;,]", data) if not field.isascii())


def normalizer(data: bytes) -> str | None:
    best = from_bytes(data, cp_isolation=list(LOCALES)).best()
    return best.encoding if best else None


def main() -> None:
    sample = list(tables())
    detectors = {
        "ours": lambda data: guess(data).page,
        "ours, or doubted": lambda data: own.page if (own := guess(data)).sure else "",
        "chardet": lambda data: chardet.detect(data)["encoding"],
        "chardet, on the words": lambda data: chardet.detect(words(data))["encoding"],
        "charset-normalizer": normalizer,
        "charset-normalizer, on the words": lambda data: normalizer(words(data)),
    }
    for name, detect in detectors.items():
        guesses = ((data, page, detect(data)) for data, page in sample)
        right = sum(
            found == "" or data.decode(found or "ascii", "replace") == data.decode(page)
            for data, page, found in guesses
        )
        print(f"{name}: {right} of {len(sample)}")


if __name__ == "__main__":
    main()
