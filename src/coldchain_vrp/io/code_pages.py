"""Which code page a file's words are in: the one in which they read most like some language.

A table has only a few short names to go by, which is too little for charset-normalizer. Of 461
tables of 2 to 30 rows, made by Faker in 21 languages, that read 384 rightly. This read 450, and
doubted 10 of the other 11. chardet 7.7 read 453. See `benchmarks/code_pages.py`.
"""
# ruff: noqa: RUF001

import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from typing import NamedTuple

_SAMPLE_BYTES = 3000
_SURE, _SURE_EACH = math.log(200), math.log(2)
"""A sure reading is this much likelier than any other, and again for each letter in dispute."""

_PLAIN, _SIGN, _ACCENT, _STRAY = 1 / 25, 1 / 2000, 1 / 15, 1e-7
"""The chance of a given ASCII letter, of a usual sign, of any accent, and of anything else."""

_FOREIGN = 1 / 5000
"""The chance of a letter from another language of the same code page."""

_UNCOMMON = 2e-6
"""The chance of a given character of Chinese, Japanese or Korean that is not an everyday one."""

_MISPLACED = 1 / 200
"""The chance of a capital or a sign inside a word, or of a change of alphabet there."""

_COMMONEST = {"cp1252": 0, "cp1251": 1, "gb18030": 1}
_USUAL, _RARE = 2, 7
"""How seldom a code page is met, as a logarithm. Those of DOS and old Macs are rare."""

_SIGNS = "\xa0°€£§«»–—‘’“”„…№ºª²³×·®©½´、。，（）：・\u3000،"

_ACCENTS = {
    "cp1252 mac_roman cp850": "éèàçêâôîëïùûœ üäößé éáíóñúü ãçéáíóõêâúôà àèòéùìçíóï åäöé øæåé "
    "éëïèö áðíóþæöúéý",
    "cp1250 cp852": "łóęążśćńź íáéěřčšžýůúňťďö áéöőóüíúű ăîâşţ čšžćđ áíéčšžľýúôťňäóď",
    "cp1254": "ıüşçğöİâ",
    "cp1257": "ėšųįžąūčę āēīšūņļžķčģ äõüöšž",
}
"""The accented letters of each language, the commonest first, under its code pages."""

_ALPHABETS = {
    "cp1251 cp866 koi8_r": "оаеинтрсклвмпдуяыгзбічйьхжшюцщфэїєёъјљњћђџґў",
    "cp1253": "αοιετνςρκσπμλυηάίόέγδήωύχθφβώξζψϊ",
    "cp1255": "יוהמלארתבנשקדעסחפכםגטןצזףךץ",
    "cp1256": "اليرمنوهدبتسةکعفشقكحجزگخپصطأىچضغآإئثذظءژؤ",
    "cp874": "านรอกเงม่ยล้วัดีทสติบะปคหแพขจไชุืูใโ็์ำผึถซธศณษญภฟฉฐฮ๊๋ฝฤๆฎฏฑฒฬฆ",
}
"""The letters of each other alphabet, the commonest first."""

_HAN = (
    "市店超中大路街区新华东南西北山海江城门口号楼公司有限商场品食鲜生果菜肉水冷库配送心客户名称编重量"
    "时间度经纬地址电话备注需求最早晚到达服务分钟吨斤千克永辉百货家乐福州京上广深民人小学院医酒餐厅"
    "一二三四五金龙天安长阳河湖园花村镇县省物流便利农贸老王李张刘陈美好万和平光明兴德成业行部台的"
)
_HAN_TRADITIONAL = (
    "區華東門號樓場鮮庫戶稱編時間經緯電話備務貨樂廣學醫廳龍陽園鎮縣農貿張劉陳萬興業臺聯"
)
_HAN_JAPANESE = "田本川町屋社株式会都府県丁目駅前島野原藤井村木横浜阪魚堂所支央港倉"
_HANGUL = (
    "이마트점서울시구동로길가나다라사아자하한국대전주산수원강남북중식당상회고기리지정김박최영신성장"
    "스인천부경도명호일미우유소물품배송량무게번름위간작종료연락처비화해청진양용문제공학교병편의센터"
    "코프드리아오어은는을에빌딩층역촌포평광농협슈퍼카페치킨육과푸른바람새빛"
)


class _Script(NamedTuple):
    """Half of any text is `usual` characters. The `standard` lists `size` everyday ones."""

    usual: str
    standard: str
    everyday: tuple[bytes, bytes]
    size: int

    def chance(self, char: str) -> float | None:
        if char in self.usual:
            return 0.5 / len(self.usual)
        code, (first, last) = char.encode(self.standard, "ignore"), self.everyday
        if len(code) == len(first) and first <= code <= last:
            return 0.5 / self.size
        return _UNCOMMON if char.isalnum() else None


_KANA = "".join(map(chr, range(ord("ぁ"), ord("ー") + 1)))
_SCRIPTS = {
    "gb18030": _Script(_HAN, "gb2312", (b"\xb0\xa1", b"\xd7\xf9"), 3755),
    "cp949": _Script(_HANGUL, "euc_kr", (b"\xb0\xa1", b"\xc8\xfe"), 2350),
    "cp950": _Script(_HAN + _HAN_TRADITIONAL, "big5", (b"\xa4\x40", b"\xc6\x7e"), 5401),
    "cp932": _Script(
        _HAN + _HAN_TRADITIONAL + _HAN_JAPANESE + _KANA, "cp932", (b"\x88\x9f", b"\x98\x72"), 2965
    ),
}


class Guess(NamedTuple):
    """A code page. If it is not `sure`, `other` reads the words differently and nearly as well."""

    page: str
    other: str
    sure: bool


def guess(data: bytes) -> Guess:
    """The likeliest code page that can read all of these bytes."""
    fields = (field for field in re.split(rb"[\r\n\t,;\"]", data) if not field.isascii())
    sample = bytearray()
    for field in dict.fromkeys(fields):
        sample += field[:_SAMPLE_BYTES] + b" "
        if len(sample) > _SAMPLE_BYTES:
            break
    readings = []
    for page, rarity, chance in _languages():
        if fits(data, page):
            text = sample.decode(page, "ignore")
            readings.append((_likelihood(text, chance) - rarity, page, text))
    score, page, text = max(readings, key=lambda reading: reading[0])
    rivals = (reading for reading in readings if reading[2] != text)
    second, other, rival = max(rivals, key=lambda reading: reading[0])
    disputed = sum(char not in rival for char in text)
    return Guess(page, other, score - second > _SURE + _SURE_EACH * disputed)


def fits(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _languages() -> Iterator[tuple[str, float, Callable[[str], float | None]]]:
    """A code page, how rarely it is used, and the chance of each letter in one of its languages."""
    for languages, share in ((_ACCENTS, _ACCENT), (_ALPHABETS, 1.0)):
        for pages, alphabets in languages.items():
            foreign = dict.fromkeys((alphabets + alphabets.upper()).replace(" ", ""), _FOREIGN)
            for rank, page in enumerate(pages.split()):
                rarity = _COMMONEST.get(page, _RARE if rank else _USUAL)
                for letters in alphabets.split():
                    yield page, rarity, (foreign | _by_rank(letters, share)).get
    for page, script in _SCRIPTS.items():
        yield page, _COMMONEST.get(page, _USUAL), script.chance


def _by_rank(letters: str, share: float) -> dict[str, float]:
    weights = {letter: 1 / rank for rank, letter in enumerate(letters, 4)}
    scale = share / sum(weights.values())
    small = {letter: weight * scale for letter, weight in weights.items()}
    return {letter.upper(): chance / 2 for letter, chance in small.items()} | small


def _likelihood(text: str, chance: Callable[[str], float | None]) -> float:
    total = 0.0
    for before, char, after in zip(" " + text, text, text[1:] + " ", strict=False):
        if char.isascii():
            own = _PLAIN if char.isalnum() or char in " .-'&/()" else _SIGN
        else:
            own = chance(char) or (_SIGN if char in _SIGNS else _STRAY)
        total += math.log(own * (_MISPLACED if _is_misplaced(before, char, after) else 1))
    return total


def _is_misplaced(before: str, char: str, after: str) -> bool:
    if not _is_letter(before) or (before + char).isascii():
        return False
    if not _is_letter(char):
        return char in _SIGNS[1:] and char not in "’´·" and after.islower()
    is_latin = {unicodedata.name(letter, "").startswith("LATIN") for letter in (before, char)}
    return len(is_latin) > 1 or (before.islower() and char.isupper())


def _is_letter(char: str) -> bool:
    """Thai writes vowels and tones as marks. The º of Nº is a sign."""
    return unicodedata.category(char)[0] in "LM" and char not in _SIGNS
