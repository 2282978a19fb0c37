"""The headers that say by their name what a column of a job table is for.

English, Chinese, German and Spanish are covered widely, and other languages by their commonest words. Within a list,
the earlier name wins when a table has two columns for one role.
"""

import re
from typing import Literal, TypeAlias

from .names import Names

NamedRole: TypeAlias = Literal[
    "job", "due", "release", "family", "weight", "quantity", "stage", "time", "machine", "step", "priority", "ignore"
]


def numbered(nouns: str) -> str:
    """Each noun alone, and with the words that turn it into a heading: "job", "job no.", "Nr. Auftrag"."""
    forms = ("{}id", "{}no", "{}nr", "{}snr", "{}num", "{}number", "{}nummer", "{}snummer", "{}号", "{}编号", "{}")
    more = ("{}name", "{}code", "{}ref", "{}名称", "{}名", "id{}", "idde{}", "no{}", "node{}", "n{}", "numerode{}")
    return ",".join(form.format(noun) for noun in nouns.split(",") for form in forms + more)


JOBS = (
    "job,工件,作业,任务,trabajo,work order,wo,production order,工单,生产订单,fertigungsauftrag,orden de trabajo,"
    "orden de fabricación,orden de producción,order,订单,auftrag,pedido,orden,task,tarea,lot,batch,批次,los,charge,lote"
    ",prod order,shop order,manufacturing order,sales order,customer order,works order,kundenauftrag,betriebsauftrag,"
    "ordre de fabrication,ordre,commande,travail,ordine,commessa,lavoro,ordem de produção,ordem,encomenda,opdracht,"
    "werkorder,productieorder,zlecenie,zamówienie,zakázka,iş emri,sipariş,pesanan,заказ,задание,注文,"
    "受注,製番,ジョブ,주문"
)
STAGES = (
    "stage,阶段,stufe,etapa,work center,work centre,工作中心,centro de trabajo,process,工序,工艺,工段,prozess,proceso,"
    "operation,op,arbeitsgang,vorgang,operación,fase,phase,station,工位,estación,department,abteilung,sección"
    ",work ctr,wc,activity,poste de charge,centre de charge,atelier,étape,operazione,lavorazione,reparto,"
    "centro di lavoro,operação,centro de trabalho,bewerking,operacja,operace,operasyon,işlem,proses,операция,этап,"
    "工程,공정"
)
MACHINES = (
    "machine,机器,设备,机台,机床,maschine,máquina,resource,ressource,recurso,equipment,anlage,equipo,production line,"
    "macchina,maszyna,stanowisko,stroj,makine,mesin,станок,оборудование,設備,機械,설비"
)
PRODUCTS = (
    "product,article,material,model,产品,物料,材料,型,produkt,artikel,producto,artículo,modelo,routing,arbeitsplan,"
    "produit,prodotto,articolo,produto,artigo,wyrób,výrobek,ürün,produk,изделие,продукт,製品,品目,品番,제품"
)
PARTS = "part,item,零件,teil,werkstück,pieza"
MACHINE_COUNTS = (
    "machines,maschinen,máquinas,machine count,number of machines,no of machines,parallel machines,机器数,机器数量,"
    "设备数,设备数量,台数,并行机数,anzahl maschinen,maschinenanzahl,número de máquinas,nº de máquinas"
)
PRODUCT = Names({True: f"{numbered(PRODUCTS)},{numbered(PARTS)},sku,reference,referencia,référence"})
SEVERAL_MACHINES = Names({True: MACHINE_COUNTS})

ROLES: Names[NamedRole] = Names(
    {
        "job": f"{numbered(JOBS)},jobs,orders,aufträge,trabajos,pedidos,id,"
        "编号,批号,单号,name,名称,nombre,ot,of,po,mo,"
        f"{numbered(PARTS)},code,código,ref,reference,referencia,sku,"
        "no,nr,number,nummer,número,num,n°,#,序号,index,pos,position,lfd nr,row",
        "due": "due,due date,due at,due by,date due,deadline,delivery date,交期,交货期,交货日期,交货时间,交付日期,"
        "交付时间,截止日期,截止时间,截止,到期日,liefertermin,lieferdatum,fälligkeit,fälligkeitsdatum,fällig,fällig am,"
        "termin,endtermin,frist,fecha de entrega,fecha entrega,entrega,fecha límite,vencimiento,fecha de vencimiento,"
        "plazo,delivery,ship date,ship by,need by,needed by,need date,required by,required date,promised,promise date,"
        "promised date,finish by,target date,需求日期,完工期限,期限,wunschtermin,fertigstellungstermin,deadlines,"
        "delivery time,delivery day,latest finish,latest end,complete by,fertig bis,lieferfrist,abgabetermin,"
        "soll-ende,solltermin,spätestes ende,fecha compromiso,fecha de compromiso,fecha tope,"
        "fecha requerida,交付期,到期,到期时间,到期日期,完工日期,要求完成时间,要求完成日期,纳期,dj,due time"
        ",needed on,required on,need on,wanted,wanted by,requested date,request date,ship on,"
        "bedarfstermin,eckendtermin,"
        "échéance,date de livraison,livraison,délai,date limite,date de besoin,scadenza,consegna,data consegna,"
        "data di consegna,prazo,data de entrega,data entrega,leverdatum,levering,termin realizacji,termin dostawy,"
        "teslim tarihi,tenggat,срок,срок сдачи,納期,납기",
        "release": "release,release date,release time,released,earliest start,ready,ready date,ready time,ready at,"
        "available,available from,arrival,arrival time,arrival date,"
        "not before,释放时间,释放日期,释放,投放时间,投放日期,"
        "投料时间,投料日期,下达日期,下达时间,到达时间,就绪时间,最早开始,最早开始时间,最早开工,freigabe,freigabedatum,"
        "freigabetermin,frühester start,frühester beginn,verfügbar ab,bereit ab,ankunft,fecha de liberación,liberación,"
        "fecha de lanzamiento,lanzamiento,disponible,disponible desde,disponibilidad,llegada,fecha de llegada,"
        "start date,start,开始日期,开始时间,开工日期,starttermin,startdatum,fecha de inicio,inicio,"
        "releases,start time,bereitstellungstermin,verfügbarkeit,verfügbar,startzeit,fecha de emisión,"
        "发布时间,发布日期,可开工时间,可用时间,就绪,rj"
        ",material available,date de lancement,date de début,data inizio,data de início,data de liberação,vrijgave",
        "family": f"{numbered('family,familie,familia')},product family,setup family,setup group,"
        "产品族,族,产品系列,系列,"
        "家族,族类,产品类别,produktfamilie,rüstfamilie,rüstgruppe,teilefamilie,familia de producto,product group,"
        "produktgruppe,warengruppe,group,组,组别,gruppe,grupo,product type,产品类型,type,类型,typ,tipo,category,类别,"
        "kategorie,categoría,sorte,品种,families,fam,setup class,setup type,job type,produkttyp,artikelgruppe,"
        "tipo de producto,gama,种类"
        ",famille,famiglia,rodzina,aile,семейство",
        "weight": "weight,wt,job weight,权重,权值,权数,gewicht,gewichtung,peso,ponderación,weighting,importance,重要度,"
        "wichtigkeit,importancia,penalty,weights,gewichte,gewichtungsfaktor,weight factor,wj"
        ",poids,waga",
        "quantity": "quantity,qty,order quantity,order qty,数量,件数,订单数量,批量,menge,stückzahl,anzahl,stück,stk,"
        "losgröße,cantidad,cant,unidades,uds,piezas,pieces,pcs,units,lot size,batch size,count,amount,"
        "quantities,number of pieces,no of pieces,number of parts,demand,stck,bedarf,nº piezas,número de piezas,"
        "tamaño de lote,demanda,需求量,个数,产量"
        ",quantité,qté,quantità,qtà,pezzi,quantidade,qtd,qtde,aantal,hoeveelheid,ilość,sztuk,množství,počet,miktar,"
        "adet,jumlah,antal,количество,кол-во,個数,수량",
        "stage": f"{numbered(STAGES)},stages,stufen,etapas,operations,arbeitsschritt,fertigungsstufe,prozessschritt"
        ",operation description,op description,op desc,operation text,vorgangstext,vorgangsbezeichnung",
        "time": "time,processing time,process time,proc time,duration,run time,operation time,cycle time,加工时间,"
        "处理时间,时间,工时,时长,加工时长,用时,耗时,bearbeitungszeit,dauer,zeit,prozesszeit,laufzeit,stückzeit,tiempo,"
        "duración,tiempo de proceso,tiempo de procesamiento,tiempo de operación,time per piece,unit time,单件工时,"
        "vorgabezeit,standard time,标准工时,"
        "minutes,min,mins,hours,hrs,seconds,分钟,小时,minuten,stunden,minutos,horas"
        ",temps,durée,tempo,durata,duração,tijd,duur,czas,čas,süre,waktu,время,длительность,時間,加工時間,시간",
        "machine": f"{numbered(MACHINES)},workstation,arbeitsplatz,puesto,poste,{MACHINE_COUNTS}",
        "step": f"{numbered('step,schritt,paso')},sequence,seq,步骤,顺序,reihenfolge,folge,secuencia"
        ",sequence no,sequence number,seq no,op seq,oper seq,operation seq,operation sequence,operation order,"
        "routing step,step order,afo,sequenza,sequência,volgorde,stap,kolejność,krok,sıra,工序顺序,工順",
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
        "created,created on,created at,entered,entered on,booked,modified,updated,ordered,ordered on,received,invoiced,"
        "erstellt,erstellt am,angelegt am,prix,prezzo,preço,prijs,cena,fiyat,harga,цена,klant,klient,uwagi,remarques,"
        f"{numbered(PRODUCTS)},{numbered('customer')}",
    }
)

# A stage may have one of these names too, so they count only above a column of words.
FAMILY_IF_WORDS = Names({True: "colour,color,颜色,farbe,grade,alloy,recipe,rezept,receta,配方"})

_ROLES_WITHIN: tuple[tuple[NamedRole, str], ...] = (
    ("ignore", r"\b(price|costs?|notes?|comments?|remarks?|eur|usd)\b|[€$£¥]|备注"),
    ("due", r"\b(due|deadline|vencimiento)\b|delivery date|de entrega|liefer(termin|datum)|f(ä|ae)llig|交货|交期|截止"),
    ("release", r"release (date|time|day)|earliest|^(ready|available|arriv)|freigabe(dat|term|zeit)|frühest"),
    ("release", r"liberaci|disponib|释放时|最早|投放|下达|到达"),
    ("due", r"\b(need(ed)?|required|promised?|requested|deliver|ship) (on|by|date|for)\b|livraison|consegna|納期"),
    ("quantity", r"\b(quantit[éà]|quantidade|aantal|ilość)\b|(qty|quantity)$"),
    ("quantity", r"\b(qty|quantity|cantidad)\b|menge\b|st(ü|ue)ckzahl|数量|批量"),
    ("family", r"\bfamil(y|ia)\b|familie\b|产品族|家族"),
    ("weight", r"(tardiness|priority|penalty) weight|\((weight|gewicht|peso)\)|权重"),
    ("priority", r"\b(priority|prioridad)$|priorität$|优先级"),
    ("job", r"^(po|so|wo|mo) ?(no|nr|num|number|id)$|\b(order|job) (no|nr|num|number|id)\.?$|auftrags?(nr|nummer)$"),
    ("ignore", r"\b(date|fecha|customer|cliente)\b|datum\b|^kunden|日期|客户"),
    ("ignore", r"\b(totals?|sum|summe|kg|lbs?|mm|cm)\b|%|合计|^总(?![装检测调成])|^gesamt(?!montage|prüf)"),
)


def role_within(label: str) -> NamedRole | None:
    """The role of a longer heading that holds a telling word: "Customer due date"."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", label).casefold()
    return next((role for role, pattern in _ROLES_WITHIN if re.search(pattern, words)), None)
