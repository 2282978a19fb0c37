"""What the single words of a header tell: a time, a setup, a unit, a code. The patterns are matched against `words`."""

import re
import unicodedata
from functools import lru_cache

from ....shop.calendar import Unit
from .values import UNITS


@lru_cache(maxsize=4096)
def words(header: str) -> str:
    """The header in lower case and without accents, with one space between words: "RunHours/pc" is "run hours / pc"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200].replace("UoM", "Uom")).casefold()
    text = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+|[/%°#]", unicodedata.normalize("NFC", text)))


_PER = r"(?:\b(?:per|pro|je|por|par|al|na|a)|/)"
_PIECE = (
    r"(?:pieces?|pcs?|units?|parts?|items?|ea|each|stuck|stueck|stk|st|piezas?|unidad(?:es)?|uds?|"
    r"unite|pezz[oi]|pz|pecas?|stuks?|szt|kg|m|件)"
)
_ORDER = r"(?:order|job|lot|batch|load|run|auftrag|los|charge|orden|pedido|lote|ordre|ordine|lotto)"

TIME = re.compile(
    r"\b(times?|duration|dur|run|runtime|cycle|takt|ct|pt|tiempos?|duracion|temps|duree|tempo|durata|duracao|duur|czas"
    r"|cas|sure|suresi|waktu|время|длительность)\b|^[tp] \w|^te$|time$|zeit|dauer|tijd|时间|工时|時間|耗时|"
    r"用时|时长|시간"
)
SETUP = re.compile(
    r"\b(set ?up|make ?ready|tear ?down|change ?over|prep|preparation|preparacion|preparacao|reglage|attrezzaggio"
    r"|hazırlık|tpz|est set)s?\b|^tr$|\bsetup(?=time|h|min)|\b(um|ab)?rue?st(?=zeit|dauer|min|std|stund)"
    r"|\b(um|ab)?rue?sten\b|\b(om|in)stel(?=tijd)|\bprzezbroj\w+|\bналадк\w+|准备|换模|换型|调机|段取り?"
)
PREPARING = re.compile(r"prep")
"""A setup in a row of operations, but as likely a stage where it heads a column of its own."""
CHANGEOVER = re.compile(r"change ?over|cambio|换模|换型|切换")
FIXED = re.compile(
    r"\b(fixed|fix|fest|fij[oa]|fixe|fisso|fixo|pauschal|flat)\b|^(fix|fest)zeit|固定|\b(basis|time type|zeitart)$"
)
FOR_A_PIECE = re.compile(
    rf"{_PER} (?:\d+ )?{_PIECE}\b|\b(unit|piece|cycle|takt|each|unitari[oa]|unitaire|ciclo)\b|stue?ckzeit|taktzeit"
    r"|zykluszeit|^te$|单件|每件|节拍"
)
FOR_THE_ORDER = re.compile(
    rf"{_PER} {_ORDER}\b|\b(total|totale|overall|order|job|lot|batch) (time|duration|hours|hrs|minutes)\b"
    r"|\btotale?\b|^gesamt(?=zeit|dauer|stund|bearb|lauf)|^auftrags(zeit|dauer)|总工时|总时|总加工"
)
PLANNED = re.compile(
    r"\b(expected|exp|planned|plan|scheduled|sched|estimated|est|budgeted|required|previst[oa]s?|estimad[oa]s?"
    r"|planificad[oa]s?|esperad[oa]|prevue?s?|attendue|geplante?|erwartete?|voraussichtliche?)\b|^(plan|soll)(?=dauer|zeit)"
    r"|计划|预计"
)
DURATION = re.compile(r"durat|durac|duree|dauer|duur|时长")
PLAIN_TIME = re.compile(r"^(time|run|run ?time|zeit|tiempo|时间|temps|tempo)$")
FOR_SO_MANY = re.compile(rf"{_PER} (10+)\b|每(10+)")
RATE = re.compile(
    rf"^(?:(?:run |production )?(?:rate|speed|output|throughput|leistung|cadence)(?: {_PIECE})?|.*?\b{_PIECE}|qty) "
    rf"{_PER} (\w+)$"
)
UNNAMED_RATE = re.compile(r"\b(run rate|production rate|throughput|output rate|uph|pph|cadence|ausbringung)\b|^rate$")
NOT_WORK = re.compile(
    r"\b(actual|real|reel|ist|lead|slack|remaining|elapsed|start|end|finish|completion|delivery|created)\b"
    r"|^ist(zeit|dauer)|durchlauf|liefer|实际"
)
"""Times that are no work still to be done."""

LOAD_SIZE = re.compile(
    r"\b(batch|load) (size|qty|quantity|capacity)\b|\bper (batch|load|cycle)$|/ (batch|load)$|^(oven )?capacity$"
    r"|chargen(gro|menge)|(pro|je) charge$|tamano de carga|por (carga|lote)$|每批|炉容|装炉"
)
LOT_SIZE = re.compile(r"\blot size\b|losgro|tamano del? lote|taille d[eu] lot|^批量$")
CAVITIES = re.compile(r"\b(cavities|cavity|cavidades|kavitaten|nester|empreintes)\b|模穴|穴数")
"""How many pieces a mould makes in one cycle."""
BASE_QUANTITY = re.compile(r"\b(base|basis) (qty|quantity)\b|basismenge|cantidad base|quantite de base|基本数量|^per$")
UNIT_COLUMN = re.compile(r"\b(units?|uom|um|u / m|unidad|unite|unita|unidade|eenheid|jednostka)\b|einheit|单位")
SIZE = re.compile(r"^(size|job size|grosse|tamano|尺寸|大小)$")
STATUS = re.compile(r"status|\b(state|estado|statut|etat|stato)\b|状态")

BETWEEN_OPERATIONS = re.compile(
    r"\b(queue|wait|waiting|move|transfer|transport|lag|delay) (time|hours|hrs|min|mins|minutes|days|h)\b"
    r"|\b(max|min|maximum|minimum) (wait|lag|delay)|^(lag|no wait)$|(warte|liege|ubergangs|transport)zeit"
    r"|tiempo de (espera|cola|traslado)|temps d attente|等待时间|排队时间"
)
PREDECESSOR = re.compile(
    r"predecess|successor|\bpred\b|\bdepend|preceden|prerequisite|^(after|follows|parent)\b|\bmust follow\b"
    r"|\bblocked by\b|\bprevious (op|operation|job|order|step|task)\b|vorganger|vorgaenger|nachfolger|abhangig"
    r"|predecesor|antecesor|anteriorit|紧前|紧后|前置|前序|前工序"
)
QUANTITY_LEFT = re.compile(r"\b(qty|quantity|pcs) remaining\b|\bremaining (qty|quantity|pcs)\b|restmenge")
UNMODELLED = {
    "an order between jobs, or branches within one, is not modelled": PREDECESSOR,
    "overlapping operations are not modelled": re.compile(
        r"overlap|\btransfer (batch|lot|qty|quantity)\b|\bsend ahead\b|\bsub ?lots?\b|\bsplit (qty|"
        r"quantity|size)\b|u(e)?berlapp"
        r"|weitergabemenge|transportlos|solap|traslap|lote de transferencia|chevauch|转移批量|转运批量|重叠"
    ),
    'a time between operations belongs in a sheet Stages, as "Transfer" or "Max wait"': BETWEEN_OPERATIONS,
    "times and quantities are planned as they stand": re.compile(
        r"\b(scrap|yield|efficiency|oee|ausschuss|leistungsgrad|zeitgrad|merma|eficiencia|progress)\b|效率|良率"
        r"|\b(qty|quantity|pcs|%|percent) (done|complete|completed|finished|produced|remaining)\b"
        r"|\b(done|completed|finished|produced|remaining) (qty|quantity|pcs|time)\b|gutmenge|restmenge|已完成"
    ),
    "a machine's own hours belong in a sheet Shifts": re.compile(
        r"\b(hours|hrs|h|shifts) (per|/|a) (day|week)\b|\b(working|available|opening|shift) hours\b|"
        r"\bshift (start|end)\b"
        r"|^calendar$|stunden (pro|je) tag|schichtmodell|horas por dia"
    ),
}
"""Why a column that would change the plan cannot be honoured, and the headers of such columns."""

_MEASURES = (
    "codes?|cod|id|no|nr|num|number|numero|ref|sku|ean|upc|barcode|zip|postcode|plz|phone|account|invoice|drawing|codigo"
    "|codice|kod|temp|temperatures?|temperatura|celsius|degrees|°|° [cf]|deg [cf]|pressure|presion|"
    "bar|psi|voltage|volts?"
    "|kw|kwh|power|energy|speed|rpm|humidity|length|len|width|height|depth|area|m2|m3|volume|volumen|litres|liters|size"
    "|mass|tons|tonnes|density|diameter|thickness|gauge|gsm|largo|longitud|longueur|largeur|lunghezza|lengte|długosc"
    "|revenue|profit|margin|sales|value|valor|amount|discount|tax|vat|budget|prices?|precio|prix|prezzo|preco|prijs|cena"
    "|coste|costo|cout|custo|rate|rating|score|year|month|week|version|revision|rev|pallets|boxes|cartons|layers|colours"
    "|colors|cavities|stock|inventory|operators?|workers|crew|people|shift|warehouse|plant|site|region|level|distance|km"
    "|meters?|metres?|metros|yards|lfm|sqm"
)
MEASURE_AT_THE_END = re.compile(
    rf"(\b({_MEASURES})|#|(item|part|art|cust|mat|prod|order|job|lot|batch|tool)(no|nr|id|num|cd)|[a-z]{{3}}(code|price|cost)"
    r"|nummer|[a-z]{4}nr|preis|kosten|wert|temperatur|lange|breite|hohe|gewicht|flache|umsatz"
    r"|编码|代码|编号|料号|图号|温度|长度|价|价格|面积|尺寸|金额)( [cfmg])?$"
)
MEASURE_WITHIN = re.compile(rf"\b({_MEASURES})\b")
"""Numbers that are no times: codes, prices, temperatures, sizes."""

PROCESS = re.compile(
    r"\b(cut|saw|drill|mill|turn|weld|grind|paint|coat|dry|wash|test|pack|print|press|bend|polish|mix|lathe|cnc|laser"
    r"|punch|stamp|form|cast|forge|mou?ld|extru|heat|harden|anneal|temper|quench|cure|bake|oven|kiln|furnace|cool|fill"
    r"|label|seal|slit|fold|bind|glue|sand|blast|plate|clean|rinse|dye|sew|knit|weav|trim|deburr|finish|assembl|inspect"
    r"|check|qc|qa|smt|smd|aoi|solder|blend|roll|prep|machin|stage|step|station|process|op\b|operation|line|sag|bohr"
    r"|fras|dreh|schwei|schleif|lack|mont|pruf|verpack|cort|sold|pint|taladr|fres|torn|ensambl|embal|decoup|soud|peint"
    r"|usin|tagli|sald|vernic)|ing\b|[车铣钻磨焊切涂装检冲]|工序|阶段"
)
"""Words with which the names of stages begin."""

_PLAIN_UNITS = re.compile(
    r"\b(hours?|hrs?|heures|horas|minutes|mins|minutos|minuti|seconds|secs|segundos|days|dias)\b"
    r"|(hours|minutes|stunden|minuten|sekunden)\b|(小时|分钟|秒)"
)
_FOR_A_LOAD = re.compile(rf"\b(h|min|sec|s) {_PER} {_ORDER}\b")
_SHORT_UNITS = re.compile(r"\b(h|min|sec|s|sek|seg|minute)\b")
ODD_UNIT = re.compile(r"[(\[] ?(ms|m|wks?|weeks?|wochen|semanas|shifts?|months?|tmu|im|cmin) ?[)\]]$", re.IGNORECASE)


def units_within(header: str) -> set[Unit]:
    """A short word such as "min" counts only in a header that speaks of a time: "Min temp" names no unit."""
    text = words(header)
    found = [next(filter(None, groups)) for groups in _PLAIN_UNITS.findall(text)]
    if not found and any(pattern.search(text) for pattern in (TIME, SETUP, FOR_A_PIECE, _FOR_A_LOAD)):
        found = [] if re.match(r"min (?!per|/|pro|por)", text) else _SHORT_UNITS.findall(text)
    return {unit for word in found if (unit := UNITS.get(word))}


def subject_of(header: str) -> str:
    """What is left without the words for setups, times and units: "cut", of "Cut setup time (min)"."""
    text = words(header)
    for pattern in (FOR_A_PIECE, FOR_THE_ORDER, SETUP, TIME, _PLAIN_UNITS, _SHORT_UNITS):
        text = pattern.sub(" ", text)
    return "".join(re.sub(r"\b(de|di|of|for|in|processing|proc)\b|stue?ck|bearbeitungs?|lauf|加工", " ", text).split())
