"""The usual words in a table's cells. Patterns are matched against `folded` text."""
# ruff: noqa: RUF001

import re
import unicodedata
from functools import lru_cache

from coldchain_vrp.io.tables.grid import Cell
from coldchain_vrp.io.tables.numbers import plain, to_label

_FROZEN_BELOW, _CHILLED_BELOW = -5, 10
"""In degrees Celsius."""


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def folded(cell: Cell) -> str:
    """A cell as text to compare: in lower case, with no accents."""
    return _folded(to_label(cell))


@lru_cache(maxsize=50_000)
def _folded(text: str) -> str:
    return unaccented(plain(text))


def pattern(words: str) -> re.Pattern[str]:
    return re.compile(unaccented(words))


FLAGS = {
    **dict.fromkeys(["yes", "y", "true", "1", "x", "✓", "hard", "strict", "是", "硬"], True),
    **dict.fromkeys(["no", "n", "false", "0", "soft", "否", "软"], False),
    **dict.fromkeys(["ja", "oui", "si", "sí", "wahr", "vrai", "بله", "да", "sim", "tak"], True),
    **dict.fromkeys(["nein", "non", "falsch", "faux", "خیر", "нет", "não", "nie", "nee"], False),
}
ERROR = pattern(r"#(n/?[avd]|н/д|[^\s#]+[!?]|##+)|err:\d{3}")
ANY = pattern(r"any|all|\*|unlimited|alle|tous|todos|不限")
DEPOT = pattern(
    "depot|warehouse|dc|distribution cent(re|er)|hub|lager|entrepot|almacen|deposito|склад|配送中心"
    "|仓库|车场|انبار"
)
TOTAL = pattern(
    r"\b((sub-? ?)?totals?|sum|(zwischen|gesamt)?summe|gesamt|ergebnis|totaal|totale|somme|итого?"
    r"|всего|جمع|مجموع)\b|合 ?计|总 ?计|小计|共计|总和|汇总|合計|小計|합계|소계"
)
PICKUP = pattern(
    r"\b(pick[- ]?ups?|collect(ions?)?|returns?|backhaul|abholung|retoure?|collecte|enlevement"
    r"|uplift|pu|ramasse|recogida|ritiro|coleta|ophalen|odbior|забор|возврат)\b|取货|回收|退货|수거|集荷"
)
DELIVERY = pattern(
    "del|deliver|delivery|drop([- ]?off)?|outbound|lieferung|livraison|entrega"
    "|consegna|доставка|送货"
)
CANCELLED = pattern(
    r"\b(cancell?(ed|ation|ad[oa]|at[oa])?|canx|cxl|storno|storniert|ann?ull?(ee?|ad[oa]|at[oa])"
    r"|anulowan.|geannuleerd|abgesagt|отмен\w*|iptal|do not deliver|on hold|postponed"
    r"|(self|customer)[- ]?(pick|collect)\w*|click (&|and) collect)\b"
    r"|取消|作废|自提|취소|キャンセル|لغو|ملغ"
    r"|^(void(ed)?|hold|held|deleted|inactive|rejected|suspended|blocked|draft|delivered|refunded)$"
)
ZONES = {
    "frozen": "(deep)?(frozen|freeze|freezer)|frz|tiefkuhl|tk|gefroren|surgeles?|congeles?"
    "|congelados?|surgelat[oi]|diepvries|mrozone|заморозка|冷冻|冷凍|냉동",
    "chilled": "chill(ed|er)?|refrigerated|fridge|fresh|cold|cool(ed)?|(ge)?kuhlt?|frische?|frais"
    "|refrigere|refrigerados?|fresco|koel|охлажденка|冷藏|冷蔵|냉장",
    "ambient": "ambient|dry|trocken|ungekuhlt|sec|seco|ambiant|ambiente|常温|상온",
}
_ZONES = {zone: pattern(rf"({words})( goods| food)?( \(.*\))?") for zone, words in ZONES.items()}
_DEGREES = re.compile(
    r"([-+]?\d+(?:[.,]\d+)?)(?: ?(?:°? ?c)? ?(?:-|to|\.\.|/|~) ?[-+]?\d+)? ?(°? ?[cf]|°)?"
)
_WEEKDAYS = [
    pattern(rf"({words})\.?|(星期|周){chinese}|{japanese}曜日?|{korean}(요일)?")
    for words, chinese, japanese, korean in zip(
        (
            "mo|mon|monday|montag|lun|lundi|lunes|lunedi|maandag|segunda(-feira)?|пн|понедельник",
            "tu|tues?|tuesday|di|dienstag|mar|mardi|martes|martedi|dinsdag|terca(-feira)?|вт|вторник",
            "we|weds?|wednesday|mi|mittwoch|mer|mercredi|miercoles|mercoledi|woensdag|ср|среда",
            "th|thu|thurs?|thursday|do|donnerstag|jeu|jeudi|jueves|giovedi|donderdag|чт|четверг",
            "fr|fri|friday|freitag|ven|vendredi|viernes|venerdi|vrijdag|sexta(-feira)?|пт|пятница",
            "sa|sat|saturday|samstag|sam|samedi|sabado|sabato|zaterdag|сб|суббота",
            "su|sun|sunday|so|sonntag|dim|dimanche|domingo|domenica|zondag|вс|воскресенье",
        ),
        ("一", "二", "三", "四", "五", "六", "[日天]"),
        "月火水木金土日",
        "월화수목금토일",
        strict=True,
    )
]


def zone_named(cell: Cell, unit: str = "") -> str | None:
    """Frozen, chilled or ambient: by its word, or by degrees. `unit` is for a bare number."""
    text = folded(cell)
    if (degrees := _DEGREES.fullmatch(text)) and (scale := degrees[2] or unit):
        figure = float(degrees[1].replace(",", "."))
        celsius = (figure - 32) / 1.8 if scale.endswith("f") else figure
        if celsius < _FROZEN_BELOW:
            return "frozen"
        return "chilled" if celsius < _CHILLED_BELOW else "ambient"
    return next((zone for zone, words in _ZONES.items() if words.fullmatch(text)), None)


def weekday_named(word: str) -> int | None:
    """From 0 for Monday."""
    return next((day for day, words in enumerate(_WEEKDAYS) if words.fullmatch(word)), None)


def parts(cell: Cell) -> list[str]:
    """The items of a list in one cell, folded."""
    return [part for part in re.split(r" ?(?:[,;/|+&、]| or | and ) ?", folded(cell)) if part]
