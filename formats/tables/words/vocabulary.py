"""What planners call things, in English, Chinese, German and Spanish.

Words are compared by `key`, so case, accents, spaces and punctuation never matter. Within a list, the earlier name
wins when a table has two columns for one role.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Generic, Literal, TypeAlias, TypeVar

from ....shop.hours import Unit
from ....shop.model import Objective

Meaning = TypeVar("Meaning")
Role: TypeAlias = Literal[
    "job", "due", "release", "family", "weight", "quantity", "stage", "time", "machine", "step", "priority", "ignore"
]


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    plain = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))
    return plain.replace("ae", "a").replace("oe", "o").replace("ue", "u") or text


def folded(name: str) -> str:
    """What two spellings of a user's own name share. Unlike `key`, it keeps 1.1 and 11 apart."""
    return unicodedata.normalize("NFKC", name).casefold().removesuffix(".")


_FORMS: tuple[Callable[[str], str], ...] = (str, folded, key)


class Names(Generic[Meaning]):
    """Meanings, each with its names separated by commas."""

    def __init__(self, names: dict[Meaning, str]) -> None:
        self._known: dict[str, tuple[Meaning, int]] = {}
        for meaning, listed in names.items():
            for rank, name in enumerate(listed.split(",")):
                self._known.setdefault(key(name.strip()), (meaning, rank))

    def get(self, text: str) -> Meaning | None:
        return self._known.get(key(text), (None, 0))[0]

    def rank(self, text: str) -> int:
        return self._known.get(key(text), (None, len(self._known)))[1]


class Spellings:
    """A user's own names, found whatever their letter case; failing that, whatever their punctuation."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(names)
        self._forms = [{form(name): name for name in reversed(self.names)} for form in _FORMS]

    def find(self, text: str) -> str | None:
        found = (names.get(form(text)) for form, names in zip(_FORMS, self._forms, strict=True))
        return next(filter(None, found), None)


def _numbered(nouns: str) -> str:
    """Each noun alone, and with the words that turn it into a heading: "job", "job no.", "Nr. Auftrag"."""
    forms = ("{}id", "{}no", "{}nr", "{}snr", "{}num", "{}number", "{}nummer", "{}snummer", "{}号", "{}编号", "{}")
    more = ("{}name", "{}code", "{}ref", "{}名称", "{}名", "id{}", "idde{}", "no{}", "node{}", "n{}", "numerode{}")
    return ",".join(form.format(noun) for noun in nouns.split(",") for form in forms + more)


_JOBS = (
    "job,工件,作业,任务,trabajo,work order,wo,production order,工单,生产订单,fertigungsauftrag,orden de trabajo,"
    "orden de fabricación,orden de producción,order,订单,auftrag,pedido,orden,task,tarea,lot,batch,批次,los,charge,lote"
)
_STAGES = (
    "stage,阶段,stufe,etapa,work center,work centre,工作中心,centro de trabajo,process,工序,工艺,工段,prozess,proceso,"
    "operation,op,arbeitsgang,vorgang,operación,fase,phase,station,工位,estación,department,abteilung,sección"
)
_MACHINES = "machine,机器,设备,机台,机床,maschine,máquina,resource,ressource,recurso,equipment,anlage,equipo"
_SEVERAL_MACHINES = (
    "machines,maschinen,máquinas,machine count,number of machines,no of machines,parallel machines,机器数,机器数量,"
    "设备数,设备数量,台数,并行机数,anzahl maschinen,maschinenanzahl,número de máquinas,nº de máquinas"
)
SEVERAL_MACHINES = Names({True: _SEVERAL_MACHINES})

ROLES: Names[Role] = Names(
    {
        "job": f"{_numbered(_JOBS)},jobs,orders,aufträge,trabajos,pedidos,id,"
        "编号,批号,单号,name,名称,nombre,ot,of,po,mo,"
        f"{_numbered('part,item,零件,teil,werkstück,pieza')},code,código,ref,reference,referencia,sku,"
        "no,nr,number,nummer,número,num,n°,#,序号,index,pos,position,lfd nr,row",
        "due": "due,due date,due at,due by,date due,deadline,delivery date,交期,交货期,交货日期,交货时间,交付日期,"
        "交付时间,截止日期,截止时间,截止,到期日,liefertermin,lieferdatum,fälligkeit,fälligkeitsdatum,fällig,fällig am,"
        "termin,endtermin,frist,fecha de entrega,fecha entrega,entrega,fecha límite,vencimiento,fecha de vencimiento,"
        "plazo,delivery,ship date,ship by,need by,needed by,need date,required by,required date,promised,promise date,"
        "promised date,finish by,target date,需求日期,完工期限,期限,wunschtermin,fertigstellungstermin,deadlines,"
        "delivery time,delivery day,latest finish,latest end,complete by,fertig bis,lieferfrist,abgabetermin,"
        "soll-ende,solltermin,spätestes ende,fecha compromiso,fecha de compromiso,fecha tope,"
        "fecha requerida,交付期,到期,到期时间,到期日期,完工日期,要求完成时间,要求完成日期,纳期,dj,due time",
        "release": "release,release date,release time,released,earliest start,ready,ready date,ready time,ready at,"
        "available,available from,arrival,arrival time,arrival date,"
        "not before,释放时间,释放日期,释放,投放时间,投放日期,"
        "投料时间,投料日期,下达日期,下达时间,到达时间,就绪时间,最早开始,最早开始时间,最早开工,freigabe,freigabedatum,"
        "freigabetermin,frühester start,frühester beginn,verfügbar ab,bereit ab,ankunft,fecha de liberación,liberación,"
        "fecha de lanzamiento,lanzamiento,disponible,disponible desde,disponibilidad,llegada,fecha de llegada,"
        "start date,start,开始日期,开始时间,开工日期,starttermin,startdatum,fecha de inicio,inicio,"
        "releases,start time,bereitstellungstermin,verfügbarkeit,verfügbar,startzeit,fecha de emisión,"
        "发布时间,发布日期,可开工时间,可用时间,就绪,rj",
        "family": f"{_numbered('family,familie,familia')},product family,setup family,setup group,"
        "产品族,族,产品系列,系列,"
        "家族,族类,产品类别,produktfamilie,rüstfamilie,rüstgruppe,teilefamilie,familia de producto,product group,"
        "produktgruppe,warengruppe,group,组,组别,gruppe,grupo,product type,产品类型,type,类型,typ,tipo,category,类别,"
        "kategorie,categoría,sorte,品种,families,fam,setup class,setup type,job type,produkttyp,artikelgruppe,"
        "tipo de producto,gama,种类",
        "weight": "weight,wt,job weight,权重,权值,权数,gewicht,gewichtung,peso,ponderación,weighting,importance,重要度,"
        "wichtigkeit,importancia,penalty,weights,gewichte,gewichtungsfaktor,weight factor,wj",
        "quantity": "quantity,qty,order quantity,order qty,数量,件数,订单数量,批量,menge,stückzahl,anzahl,stück,stk,"
        "losgröße,cantidad,cant,unidades,uds,piezas,pieces,pcs,units,lot size,batch size,count,amount,"
        "quantities,number of pieces,no of pieces,number of parts,demand,stck,bedarf,nº piezas,número de piezas,"
        "tamaño de lote,demanda,需求量,个数,产量",
        "stage": f"{_numbered(_STAGES)},stages,stufen,etapas,operations,arbeitsschritt,fertigungsstufe,prozessschritt",
        "time": "time,processing time,process time,proc time,duration,run time,operation time,cycle time,加工时间,"
        "处理时间,时间,工时,时长,加工时长,用时,耗时,bearbeitungszeit,dauer,zeit,prozesszeit,laufzeit,stückzeit,tiempo,"
        "duración,tiempo de proceso,tiempo de procesamiento,tiempo de operación,time per piece,unit time,单件工时,"
        "vorgabezeit,standard time,标准工时,"
        "minutes,min,mins,hours,hrs,seconds,分钟,小时,minuten,stunden,minutos,horas",
        "machine": f"{_numbered(_MACHINES)},workstation,arbeitsplatz,puesto,{_SEVERAL_MACHINES}",
        "step": f"{_numbered('step,schritt,paso')},sequence,seq,步骤,顺序,reihenfolge,folge,secuencia",
        "priority": "priority,prio,优先级,优先度,priorität,prioridad,urgency,rank",
        "ignore": "notes,note,comment,comments,remark,remarks,description,customer,client,status,price,cost,value,"
        "total,totals,sum,total time,average,order date,date,week,year,setup time,changeover,changeover time,"
        "lead time,slack,lateness,tardiness,durchlaufzeit,end,end time,finish time,completion time,work content,"
        "width,height,thickness,diameter,breite,höhe,dicke,ancho,espesor,宽度,厚度,"
        "备注,说明,注释,描述,客户,状态,价格,单价,金额,成本,重量,合计,"
        "总计,总工时,总时间,日期,下单日期,换模时间,换型时间,"
        "bemerkung,bemerkungen,notiz,notizen,kommentar,anmerkung,anmerkungen,hinweis,beschreibung,bezeichnung,kunde,"
        "preis,kosten,summe,gesamt,gesamtzeit,datum,kw,rüstzeit,notas,nota,comentario,comentarios,observaciones,"
        "descripción,cliente,estado,precio,coste,costo,importe,suma,tiempo total,fecha,"
        f"{_numbered('product,article,material,model,customer,产品,物料,材料,型,produkt,artikel,producto,artículo,modelo')}",
    }
)

# A stage may have one of these names too, so they count only above a column of words.
FAMILY_IF_WORDS = Names({True: "colour,color,颜色,farbe,grade,alloy,recipe,rezept,receta,配方"})

_ROLES_WITHIN: tuple[tuple[Role, str], ...] = (
    ("ignore", r"\b(price|costs?|notes?|comments?|remarks?|eur|usd)\b|[€$£¥]|备注"),
    ("due", r"\b(due|deadline|vencimiento)\b|delivery date|de entrega|liefer(termin|datum)|f(ä|ae)llig|交货|交期|截止"),
    ("release", r"release (date|time|day)|earliest|^(ready|available|arriv)|freigabe(dat|term|zeit)|frühest"),
    ("release", r"liberaci|disponib|释放时|最早|投放|下达|到达"),
    ("quantity", r"\b(qty|quantity|cantidad)\b|menge\b|st(ü|ue)ckzahl|数量|批量"),
    ("family", r"\bfamil(y|ia)\b|familie\b|产品族|家族"),
    ("weight", r"(tardiness|priority|penalty) weight|\((weight|gewicht|peso)\)|权重"),
    ("priority", r"\b(priority|prioridad)$|priorität$|优先级"),
    ("ignore", r"\b(date|fecha|customer|cliente)\b|datum\b|^kunden|日期|客户"),
    ("ignore", r"\b(totals?|sum|summe|kg|lbs?|mm|cm)\b|%|合计|^总(?![装检测调成])|^gesamt(?!montage|prüf)"),
)


def role_within(label: str) -> Role | None:
    """The role of a longer heading that holds a telling word: "Customer due date"."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", label).casefold()
    return next((role for role, pattern in _ROLES_WITHIN if re.search(pattern, words)), None)


UNITS: Names[Unit] = Names(
    {
        "second": "s,sec,secs,second,seconds,sek,sekunde,sekunden,seg,segundo,segundos,秒",
        "minute": "min,mins,minute,minutes,minuten,minuto,minutos,分,分钟",
        "hour": "h,hr,hrs,hour,hours,std,stunde,stunden,hora,horas,时,小时",
        "day": "d,day,days,tag,tage,día,días,天",
    }
)

TOTALS = re.compile(
    r"(grand |sub-? ?)?totals?(e?s)?\b(?![-_ ]?\d)|(sum|sums|summen?|zwischensumme"
    r"|gesamt(summe|zeit|ergebnis)?|insgesamt|suma|average|mean|durchschnitt|mittelwert|promedio|[σ∑])\W*($|\()"
    r"|合\s*计|总\s*计|小\s*计|总和|汇总|平均",
    re.IGNORECASE,
)
TOTAL_OF = re.compile(r"total[ -]+\w", re.IGNORECASE)
HINTS_AT_A_TOTAL = re.compile(
    r"\b(tot|ges|sums?|suma|sumatoria|summary|all|alle|overall|todos|workload)\b|total|summen?\b|gesamt|ergebnis"
    r"|[总合共小累]计|汇总|总[工时数量和]",
    re.IGNORECASE,
)
FOOTERS = re.compile(
    r"^(max|min|m[aá]xim(um|o)|m[ií]nim(um|o)|median|avg|std ?dev|count|anzahl|recuento|最[大小]值?)\W*$|[:：]$"
    r"|^(number of|printed|page|created|generated|exported|prepared|approved|seite"
    r"|erstellt|gedruckt|página|impreso|elaborado)\b|^(制表|打印|审核)",
    re.IGNORECASE,
)
MACHINE_COUNT = re.compile(r"[x×] ?(\d{1,9})|(\d{1,9}) ?(?:[x×]|machines?|maschinen?|m[aá]quinas?|台)", re.IGNORECASE)
JOB_LIKE = re.compile(
    r"(j|job|o|order|wo|po|lot|batch|part|task|auftrag|pedido|trabajo|工件|作业|订单|任务)[\W_]*\d[\d-]*", re.IGNORECASE
)
STAGE_LIKE = re.compile(
    r"(m|s|st|op|stage|step|machine|station|process|operation|maschine|stufe|etapa|m[aá]quina|工序|阶段|机器|设备)[\W_]*\d+"
    r"|(cutt?|saw|drill|mill|turn|weld|grind|paint|coat|dry|wash|test|pack|packag|print|press|bend|polish|mix)(ing)?"
    r"|assembly|inspection|sägen|bohren|fräsen|drehen|schwei(ß|ss)en|schleifen|zuschnitt|lackieren|montage|verpacken"
    r"|corte|taladrado|fresado|torneado|soldadura|pintura|montaje|ensamblaje|embalaje|empaque"
    r"|[车铣钻磨]|[车铣钻磨]削|钻孔|切割|下料|焊接|喷漆|喷涂|涂装|装配|组装|包装|检验|冲压",
    re.IGNORECASE,
)

ANSWERS = Names({True: "yes,y,true,x,1,ja,j,wahr,sí,verdadero,是", False: "no,n,false,0,nein,falsch,falso,否"})
EVERYTHING = Names({True: "all,any,*,shop,whole shop,default,alle,todo,todos,todas,全部,所有,默认"})

SheetKind: TypeAlias = Literal[
    "stages", "jobs", "changeovers", "shifts", "holidays", "closures", "settings", "running", "times", "prose"
]
SHEETS: Names[SheetKind] = Names(
    {
        "stages": "stages,machines,shop,工序,阶段,设备,机器,stufen,maschinen,arbeitsgänge,etapas,máquinas",
        "jobs": "jobs,orders,work orders,订单,工件,作业,任务,工单,aufträge,trabajos,pedidos,órdenes",
        "changeovers": "changeovers,changeover,changeover times,setups,setup,setup times,换模时间,换模,换型,换型时间,"
        "切换时间,准备时间,rüstzeiten,rüstzeit,rüstmatrix,cambios,tiempos de cambio,preparación",
        "shifts": "shifts,working hours,班次,工作时间,schichten,arbeitszeiten,turnos,horario",
        "holidays": "holidays,节假日,假期,假日,feiertage,festivos,feriados,días festivos",
        "closures": "closures,closed,maintenance,downtime,停机,维护,stillstände,sperrzeiten,wartung,cierres,paradas,"
        "mantenimiento",
        "settings": "settings,设置,einstellungen,ajustes,configuración",
        "running": "work in progress,wip,running,在制品,in arbeit,laufende aufträge,en curso,trabajo en curso",
        "times": "times by machine,machine times,设备工时,机器工时,maschinenzeiten,tiempos por máquina",
        "prose": "read me,notes,info,about,help,instructions,cover,summary,说明,备注,hinweise,notizen,anleitung,"
        "deckblatt,notas,léeme,instrucciones",
    }
)

FIELDS = Names(
    {
        "job": _numbered(_JOBS) + ",id",
        "stage": _numbered(_STAGES) + ",name",
        "machine": f"{_numbered(_MACHINES)},{_SEVERAL_MACHINES},machine names,count,数量,anzahl,cantidad",
        "step": "step,sequence,seq,顺序,reihenfolge,schritt,paso,secuencia",
        "changeover": "changeover,changeover time,setup,setup time,换模时间,换型时间,rüstzeit,cambio,tiempo de cambio",
        "transfer": "transfer,transfer time,transport,转运时间,运输时间,transportzeit,übergangszeit,traslado",
        "resumable": "resumable,can pause,可中断,可暂停,unterbrechbar,reanudable",
        "from": "from,start,start time,start date,begin,from family,从,开始,开始时间,von,beginn,desde,de,inicio",
        "to": "to,end,end time,end date,until,to family,到,至,结束,结束时间,bis,nach,ende,hasta,a,fin",
        "time": "time,duration,minutes,时间,加工时间,工时,zeit,dauer,tiempo,duración",
        "remaining": "remaining,remaining time,time left,剩余,剩余时间,restzeit,rest,restante,tiempo restante",
        "days": "days,day,weekday,weekdays,星期,工作日,tage,tag,wochentag,wochentage,días,día",
        "date": "date,日期,datum,fecha",
        "notes": "notes,note,comment,comments,remarks,reason,description,shift,holiday,备注,原因,班次,节日,bemerkung,"
        "grund,schicht,feiertag,notas,motivo,turno,festivo",
    }
)
SETTINGS = Names(
    {
        "start": "start,start date,start time,startdatum,开始日期,fecha de inicio,"
        "plan start,开始,开始时间,beginn,planstart,inicio",
        "unit": "unit,time unit,单位,时间单位,einheit,zeiteinheit,unidad",
        "objective": "objective,goal,目标,ziel,objetivo",
        "heading": "setting,settings,name,key,parameter,设置,参数,einstellung,ajuste",
    }
)
OBJECTIVES: Names[Objective] = Names(
    {
        "makespan": "makespan,最大完工时间,完工时间,gesamtdauer,duración total",
        "tardiness": "tardiness,拖期,延误,verspätung,retraso,tardanza",
        "flow-time": "flow time,流程时间,durchlaufzeit,tiempo de flujo",
    }
)

SEVERAL_DAYS = Names(
    {
        range(7): "daily,every day,all,any,*,täglich,alle,diario,todos,每天,全部",
        range(5): "weekdays,workdays,werktags,wochentags,laborables,entre semana,工作日",
        range(5, 7): "weekend,weekends,wochenende,fin de semana,周末",
    }
)
WEEKDAYS = Names(
    {
        0: "monday,mon,mo,montag,lunes,lun,lu,周一,星期一",
        1: "tuesday,tue,tues,tu,dienstag,di,martes,mar,ma,周二,星期二",
        2: "wednesday,wed,we,mittwoch,mi,miércoles,mié,周三,星期三",
        3: "thursday,thu,thur,thurs,th,donnerstag,do,jueves,jue,ju,周四,星期四",
        4: "friday,fri,fr,freitag,viernes,vie,vi,周五,星期五",
        5: "saturday,sat,sa,samstag,sábado,sáb,周六,星期六",
        6: "sunday,sun,su,sonntag,so,domingo,dom,周日,周天,星期日,星期天",
    }
)
MONTHS = Names(
    {
        1: "january,jan,januar,jänner,enero,ene",
        2: "february,feb,februar,febrero",
        3: "march,mar,märz,mrz,marzo",
        4: "april,apr,abril,abr",
        5: "may,mai,mayo",
        6: "june,jun,juni,junio",
        7: "july,jul,juli,julio",
        8: "august,aug,agosto,ago",
        9: "september,sep,sept,septiembre,setiembre",
        10: "october,oct,oktober,okt,octubre",
        11: "november,nov,noviembre",
        12: "december,dec,dezember,dez,diciembre,dic",
    }
)
