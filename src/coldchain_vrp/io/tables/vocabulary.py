"""The usual headers of a table of orders.

Headers are matched in lower case, without their spaces, punctuation, accents and unit. Of a
field's patterns, an earlier one is the better claim.
"""
# ruff: noqa: RUF001

from collections.abc import Iterable

from coldchain_vrp.io.tables.headers import Vocabulary, spelt
from coldchain_vrp.io.tables.units import CLOCK, DEGREES, DURATION, LENGTH, WEIGHT
from coldchain_vrp.io.tables.words import ZONES, zone_named

_WHO = "(customer|cust|client|store|shop|site|outlet|stop|location|node|account|point|shipto)"
_ORDER = "(order|delivery|shipment|job|consignment)"
_NUMBER = "(id|no|nr|num|number|code|ref|reference|#)"
_ASKED = f"({_WHO}|{_ORDER}|visit|receiving|requested|required|agreed|preferred|booked)*"
_WINDOW = f"{_ASKED}(timewindow|window|tw|timeslot|slot)"
_FOREIGN_WINDOW = (
    "((liefer)?zeitfenster|creneau(horaire)?|plagehoraire|ventana(horaria)?|franja(horaria)?"
    "|horario|fasciaoraria|tijdvenster|venstertijd|janela|oknoczasowe|(временное)?окно|時間帯)"
)
_FOREIGN_HOUR = f"({_FOREIGN_WINDOW}|heure|hora|время|(an)?lieferung|livraison|godz)?(de)?"
_TIME = "(time|at|hour)?"
_ARRIVAL = "(arrival|delivery|service|start)?"
_CN_WHO = "(客户|顾客|门店|店铺|网点|站点|配送点|需求点|客户点|节点|收货方|收货人)"
_CN_WINDOW = "(配送|送货|送达|收货|服务|期望|要求)?(时间窗口?|时间段|时段)"
_CN_TIME = "(允许|可)?(到达|送达|配送|送货|收货|服务|开始|开始服务)?(时间|时刻)?"
_PICKUP = (
    "(pickups?|collect|collections?|returns?|backhaul|empty|empties|abholung|leergut|retours?"
    "|collecte|recogida|ritiro|取货量?|回收量?|退货量?)"
)
_COUNT = (
    f"({_ORDER}|demand|load|total|number|num|no|nr|nb|#|of|de|in|eur|qty|quantity|count|anzahl|nombre"
    "|numero|aantal|数量?|量)*"
)
_WEIGHT = "(weight|demand|load|goods|qty|quantity|amount|重量|需求量?)?"

_NAMES = {
    "id": [
        "id|编号|编码",
        f"{_ORDER}{_NUMBER}|(订单|运单)(号|编号|id)|单号",
        f"{_WHO}{_NUMBER}|{_CN_WHO}(编号|编码|代码|号|序号|id)",
        f"code|ref|reference|identifier|stop|node|{_ORDER}|代码|节点",
        f"{_NUMBER}|序号",
        "(auftrags?|kunden)(nr|nummer)|n?commande|pedido|ordine|номер(заказа)?|(주문)?번호",
    ],
    "name": [
        f"{_WHO}?name|{_CN_WHO}?(名称|名|姓名)|店名",
        f"{_WHO}|company|consignee|recipient|{_CN_WHO}",
        "kunde|nom|nombre|cliente|nome|naam|klant|nazwa|klient|название|клиент|이름|상호|거래처|名前",
    ],
    "lat": [
        f"({_WHO}|delivery|gps|geo)?(lat|latitude)|纬度|緯度",
        "breitengrad|latitud|latitudine|breedtegraad|широта|위도",
    ],
    "lon": [
        f"({_WHO}|delivery|gps|geo)?(lon|lng|long|longitude)|经度|經度",
        "l(a|ae)ngengrad|longitud|longitudine|lengtegraad|долгота|경도|経度",
    ],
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
        "gewicht|poids|peso|waga|vikt|вес|масса|무게|중량",
        f"({_ORDER}|total)?(quantity|qty|amount|size)?|goods|cargo|数量|货物|menge|quantite|cantidad",
    ],
    "open": [
        f"{_WINDOW}(start|open|opens|from|begin|early|earliest){_TIME}|earliest{_ARRIVAL}{_TIME}"
        f"|(open|opens|opening|ready){_TIME}|(open|ready|arrive|deliver|delivery|time)(from|after)"
        f"|notbefore|最早{_CN_TIME}|{_CN_WINDOW}(开始|起点?|下限|起始)(时间)?|(左|最早|开始)时间窗",
        f"(delivery|time)?(start|from|begin|early|earliest){_TIME}|(收货|配送)?(开始|起始|开门|开放)(时间)?",
        f"{_ASKED}(time)?(start|from|open|opens|opening|earliest){_TIME}|(start|from){_WINDOW}"
        f"|{_FOREIGN_HOUR}(von|ab|с|debut|ouverture|desde|inicio|dalle|vanaf|od"
        "|начало|시작(시간)?|開始(時間|時刻)?)",
    ],
    "close": [
        f"{_WINDOW}(end|close|closes|to|until|late|latest){_TIME}|latest{_ARRIVAL}{_TIME}"
        f"|(close|closes|closing|due){_TIME}|(open|due|arrive|deliver|delivery|time)(to|by|until|before)"
        f"|notafter|deadline|最[晚迟]{_CN_TIME}|{_CN_WINDOW}(结束|止|终点|上限|截止)(时间)?"
        "|(右|最晚|结束)时间窗",
        f"(delivery|time)?(end|to|until|till|late|latest|finish){_TIME}"
        "|(收货|配送)?(结束|截止|关门|关闭)(时间)?",
        "duedate",
        f"{_ASKED}(time|due|deliver|arrive)?(end|to|by|until|close|closes|closing|latest|due){_TIME}"
        f"|nolaterthan|(end|to){_WINDOW}|{_FOREIGN_HOUR}(bis|fin|fermeture"
        "|hasta|по|alle|tot|do|ate|до|конец|종료(시간)?|終了(時間|時刻)?)",
    ],
    "window": [
        f"{_WINDOW}s?|(opening|delivery|receiving)hours|{_CN_WINDOW}|营业时间",
        "deliverytime|(要求|期望)?(配送|送货|送达|收货)时间",
        _FOREIGN_WINDOW,
    ],
    "service_minutes": [
        "(service|unload|unloading|dwell|handling)(time|duration)?|(stop|drop)(time|duration)"
        "|deliveryduration|timeonsite|(服务|卸货|装卸|停留)(时间|时长|用时)",
        "duration",
        "(service|entlade|stand)zeit|(temps|duree)de(service|dechargement)|tiempode(servicio|descarga)",
    ],
    "hard": [f"(is)?(hard|strict)({_WINDOW})?|硬(时间窗|约束)"],
    "kind": [
        f"({_WHO}|{_ORDER}|task|service)?(type|kind)|activity|action|typ|tipo|(订单|业务)?类型",
        "ispickup|collect(ion)?|(pickup|collection)(or)?delivery|delivery(or)?(pickup|collection)|pd",
    ],
    "date": [
        f"({_WHO}|delivery|deliver|requested|required|planned|ship|visit|service|route|due)+(date|days?|on)"
        "|(配送|送货)日期|liefer(datum|tag)|datedelivraison|fechadeentrega|датадоставки|배송일",
        "date|days?|weekday|dayofweek|日期|星期",
        "datum|(wochen)?tag|jour|fecha|dia|data|giorno|дата|요일",
    ],
    "pickup": [
        f"(pickups?|取货量)(weight|demand|load)?|{_PICKUP}weight",
        f"{_WEIGHT}(to)?{_PICKUP}{_WEIGHT}",
    ],
    "weight_each": ["(weight)?(each|per(pallet|cage|crate|case|box|unit))|(unit|each)weight"],
    "product": [
        "(product|goods|commodity|cargo|item)(type|group|category|name|id)?|produkt|produit|producto"
        "|产品|品类|货物类型"
    ],
    "zone": [
        "(product|storage)?(temp|temperature|temperatur|temperatura)(zone|class|regime|range|type|c|f)?"
        "|compartment|storage|温区|温层|温度|температура"
    ],
    "vehicles": [
        "(allowed|permitted|required)?(vehicle|truck)s?(types?|class|classes|ids?)?(allowed|required)?"
        "|fahrzeug(typ)?|vehicules?|vehiculos?|车型"
    ],
    "depot": [
        "(from|home|start|source)?(depot|warehouse|dc|hub)(id|name|code)?|lager|仓库|配送中心"
    ],
    "priority": [f"{_ORDER}?(priority|prio|prioritat|priorite|prioridad)|optional|urgent|优先级"],
    "skip_cost": [
        "(skip|drop|unserved|nondelivery)(cost|penalty|price)|(cost|price|penalty)(to|of|if)skip(ped|ping)?"
        "|prize"
    ],
    "late_per_hour": ["(late|lateness)(cost|penalty|price)?(per)?(hour|hr|h)(cost|penalty|price)?"],
    "max_late_minutes": ["(max|maximum|allowed)(minutes)?(late|lateness|delay)"],
    "max_hours_aboard": [
        "(max|maximum)(hours|time)?(aboard|onboard|ride|transit|intransit)(time)?"
    ],
    "release": [
        "(order)?released?(time|at)?|(goods|load|order)(ready|available)(time|at|from)?|readyatdepot"
    ],
    "address": [
        f"({_WHO}|{_ORDER}|full|street)?(address|addr)(line)?[1-4]?|(收货|配送)?地址",
        "(liefer)?adresse?|adres|anschrift|direccion|indirizzo|endereco|morada|адрес|주소|住所"
        "|street|strasse|straße|rue|calle|house(no|number)|hausnummer|town|city|ort|stadt|ville"
        "|ciudad|post(al)?code|zip(code)?|plz|codepostal|codigopostal",
    ],
    "phone": [
        f"({_WHO}|contact)?(phone|telephone|tel|mobile|cell|telefon|telefono|telefone|telefoon)"
        f"({_NUMBER}|nummer)?[1-3]?|(联系)?(电话|手机号?)|телефон|전화(번호)?|연락처|電話(番号)?"
    ],
    "notes": [
        f"({_WHO}|{_ORDER}|driver|special|access)?s?(notes?|comments?|remarks?|instructions?)[1-3]?"
        "|bemerkung(en)?|hinweise?|notiz(en)?|commentaires?|remarques?|notas?|observaciones"
        "|opmerking(en)?|uwagi|备注|примечание|комментарий|비고|메모|備考"
    ],
}

SIZES = {
    "pallets": "(euro?|uk)?(pallets?|paletten?|palettes|palets?|pales|plts?|pal)(spaces?|places)?"
    "|bancali|palety|stellplatze|托盘|паллеты?|팔레트|パレット",
    "cages": "(roll)?(cages?|containers?)|rolls|rollis|trolleys?|dollies|笼车",
    "crates": "crates?|trays?|totes?|kisten|caisses|bacs|kratten",
    "cases": "cases?|box(es)?|cartons?|kartons?|parcels?|packages?|colis|colli|cajas|bultos|箱|件",
    "litres": "(volume|vol)(in)?l|(volume|vol)?(in)?(litres|liters)",
    "ft3": "(volume|vol|cube)?(in)?(ft3|cuft|cubicfeet)",
    "m3": "(volumen?|vol|cube|体积|объем)(in)?(m3|cbm|立方米)?|m3|cbm|cubicmet(re|er)s",
}
"""The usual measures besides weight. A vehicle's limit may be under any of a measure's words."""

_UNITS = {
    **dict.fromkeys(("lat", "lon"), DEGREES),
    **dict.fromkeys(("x", "y"), LENGTH),
    **dict.fromkeys(("demand", "pickup", "weight_each", "goods"), WEIGHT),
    **dict.fromkeys(("open", "close", "window", "release"), CLOCK),
    **dict.fromkeys(("service_minutes", "max_late_minutes", "max_hours_aboard"), DURATION),
}


def order_vocabulary(limits: Iterable[str], goods: Iterable[str]) -> Vocabulary:
    """With the day's own names: the measures that its trucks limit, and its products and zones."""
    names, measures = dict(_NAMES), measure_words(limits)
    for name, words in measures.items():
        names[f"sizes.{name}"] = [f"{_COUNT}({words}){_COUNT}"]
        names[f"pickup_sizes.{name}"] = [
            f"{_COUNT}({_PICKUP}{_COUNT}({words})|({words})(to)?{_PICKUP}){_COUNT}"
        ]
    for name, words in goods_words(goods).items():
        names[f"goods.{name}"] = [f"{_WEIGHT}({words}){_WEIGHT}"]
    families = ("goods", "sizes", "pickup_sizes", "details")
    vague = ("demand", "pickup", "open", "close", "window", "date")
    return Vocabulary(key="columns", names=names, units=_UNITS, families=families, vague=vague)


def measure_words(limits: Iterable[str]) -> dict[str, str]:
    """The pattern for each measure, under the name that the trucks give it."""
    usual = Vocabulary(names={name: [words] for name, words in SIZES.items()})
    own, rest = {name: spelt(name) for name in limits}, dict(SIZES)
    for name in sorted(own, key=lambda name: name not in SIZES):
        if (known := usual.recognise(name)) and known.field in rest:
            own[name] += "|" + rest.pop(known.field)
    return own | rest


def goods_words(goods: Iterable[str]) -> dict[str, str]:
    """The pattern for each product or zone, under the name that the settings give it."""
    own, rest = {name: spelt(name) for name in goods}, dict(ZONES)
    for name in own:
        if (zone := zone_named(name)) in rest:
            own[name] += "|" + rest.pop(zone)
    return own | rest
