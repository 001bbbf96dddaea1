"""The usual words of a table of orders, in English and Chinese.

Headers are matched in lower case, without their spaces, punctuation and unit. Of a field's
patterns, an earlier one is the better claim.
"""

import re

from coldchain_vrp.io.tables.units import CLOCK, DEGREES, DURATION, LENGTH, WEIGHT

_WHO = "(customer|cust|client|store|shop|site|outlet|stop|location|node|account|point|shipto)"
_ORDER = "(order|delivery|shipment|job|consignment)"
_NUMBER = "(id|no|nr|num|number|code|ref|reference|#)"
_WINDOW = "(delivery|receiving)?(timewindow|window|tw|timeslot|slot)"
_TIME = "(time|at|hour)?"
_ARRIVAL = "(arrival|delivery|service|start)?"
_CN_WHO = "(客户|顾客|门店|店铺|网点|站点|配送点|需求点|客户点|节点|收货方|收货人)"
_CN_WINDOW = "(配送|送货|送达|收货|服务|期望|要求)?(时间窗口?|时间段|时段)"
_CN_TIME = "(允许|可)?(到达|送达|配送|送货|收货|服务|开始|开始服务)?(时间|时刻)?"

_NAMES = {
    "id": [
        "id|编号|编码",
        f"{_ORDER}{_NUMBER}|(订单|运单)(号|编号|id)|单号",
        f"{_WHO}{_NUMBER}|{_CN_WHO}(编号|编码|代码|号|序号|id)",
        f"code|ref|reference|identifier|stop|node|{_ORDER}|代码|节点",
        f"{_NUMBER}|序号",
    ],
    "name": [
        f"{_WHO}?name|{_CN_WHO}?(名称|名|姓名)|店名",
        f"{_WHO}|company|consignee|recipient|{_CN_WHO}",
        "(delivery)?address|(收货|配送)?地址",
    ],
    "lat": [f"({_WHO}|delivery|gps|geo)?(lat|latitude)|纬度|緯度"],
    "lon": [f"({_WHO}|delivery|gps|geo)?(lon|lng|long|longitude)|经度|經度"],
    "x": [
        "x(coord|coordinate|pos|position|坐标|轴坐标)?|(coord|coordinate|pos|坐标)x|easting|横坐标"
    ],
    "y": [
        "y(coord|coordinate|pos|position|坐标|轴坐标)?|(coord|coordinate|pos|坐标)y|northing|纵坐标"
    ],
    "lat_lon": ["(lat|latitude)(lon|lng|long|longitude)|(gps)?(coordinates|coords)|gps"],
    "lon_lat": ["(lon|lng|long|longitude)(lat|latitude)|经纬度"],
    "demand": [
        f"({_WHO}|{_ORDER}|total|gross|cargo|load)?(demand|weight|wt|mass)"
        f"|({_CN_WHO}|货物|订单|配送|总)?(需求量?|重量)|毛重|货重",
        "load|payload|netweight|tonnage|货量|货物量|配送量|送货量|订货量|净重",
        f"({_ORDER}|total)?(quantity|qty|amount|size)?|goods|cargo|数量|货物",
    ],
    "open": [
        f"{_WINDOW}(start|open|opens|from|begin|early|earliest){_TIME}|earliest{_ARRIVAL}{_TIME}"
        f"|(open|opens|opening|ready){_TIME}|(open|ready|arrive|deliver|delivery|time)(from|after)"
        f"|notbefore|最早{_CN_TIME}|{_CN_WINDOW}(开始|起点?|下限|起始)(时间)?|(左|最早|开始)时间窗",
        f"(delivery|time)?(start|from|begin|early|earliest){_TIME}|(收货|配送)?(开始|起始|开门|开放)(时间)?",
    ],
    "close": [
        f"{_WINDOW}(end|close|closes|to|until|late|latest){_TIME}|latest{_ARRIVAL}{_TIME}"
        f"|(close|closes|closing|due){_TIME}|(open|due|arrive|deliver|delivery|time)(to|by|until|before)"
        f"|notafter|deadline|最[晚迟]{_CN_TIME}|{_CN_WINDOW}(结束|止|终点|上限|截止)(时间)?"
        "|(右|最晚|结束)时间窗",
        f"(delivery|time)?(end|to|until|till|late|latest|finish){_TIME}"
        "|(收货|配送)?(结束|截止|关门|关闭)(时间)?",
        "duedate",
    ],
    "window": [
        f"{_WINDOW}s?|(opening|delivery|receiving)hours|{_CN_WINDOW}|营业时间",
        "deliverytime|(要求|期望)?(配送|送货|送达|收货)时间",
    ],
    "service_minutes": [
        "(service|unload|unloading|dwell|handling)(time|duration)?|(stop|drop)(time|duration)"
        "|deliveryduration|timeonsite|(服务|卸货|装卸|停留)(时间|时长|用时)",
        "duration",
    ],
    "hard": [f"(is)?(hard|strict)({_WINDOW})?|硬(时间窗|约束)"],
    "kind": [f"{_WHO}?(type|kind)|类型"],
    "date": ["(delivery)?date|(配送|送货)?日期"],
}
NAMES = {field: [re.compile(pattern) for pattern in patterns] for field, patterns in _NAMES.items()}

UNITS = {
    "lat": DEGREES,
    "lon": DEGREES,
    "x": LENGTH,
    "y": LENGTH,
    "demand": WEIGHT,
    "open": CLOCK,
    "close": CLOCK,
    "window": CLOCK,
    "service_minutes": DURATION,
}
UNIT_WORDS = {word for units in UNITS.values() for word in units}

DEPOT = re.compile("d[eé]p[oô]t|warehouse|dc|distribution cent(re|er)|配送中心|仓库|车场|انبار")
TOTAL = re.compile(
    r"((grand |sub-? ?)?totals?|sum|summe|gesamt|totaal|totale|somme|итого|جمع|مجموع)\b.*"
    r"|(合 ?计|总 ?计|小计|共计|总和|汇总).*"
)
FLAGS = {
    **dict.fromkeys(["yes", "y", "true", "1", "x", "✓", "hard", "strict", "是", "硬"], True),
    **dict.fromkeys(["no", "n", "false", "0", "soft", "否", "软"], False),
    **dict.fromkeys(["ja", "oui", "si", "sí", "wahr", "vrai", "بله"], True),
    **dict.fromkeys(["nein", "non", "falsch", "faux", "خیر"], False),
}
