"""The words that stand in cells: units, answers, days and months, and the labels of totals, jobs and stages."""

import re

from ....shop.calendar import Unit
from ....shop.model import Objective
from .names import Names

UNITS: Names[Unit] = Names(
    {
        "second": "s,sec,secs,second,seconds,sek,sekunde,sekunden,seg,segundo,segundos,秒,secondes,secondi,сек",
        "minute": "min,mins,minute,minutes,minuten,minuto,minutos,分,分钟,minuti,minut,minuty,dakika,dk,menit,мин",
        "hour": "h,hr,hrs,hour,hours,std,stunde,stunden,hora,horas,时,小时,heure,heures,ore,uur,uren,godz,godziny,"
        "saat,ч,час",
        "day": "d,day,days,tag,tage,día,días,天,jour,jours,giorni,dagen,dni",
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
    r"(m|s|st|op|stage|step|machine|station|process|operation|maschine|stufe|etapa|m[aá]quina|工序|阶段|机器|设备)"
    r"[\W_]*(n[or]\W*)?\d+"
    r"|(cutt?|saw|drill|mill|turn|weld|grind|paint|coat|dry|wash|test|pack|packag|print|press|bend|polish|mix)(ing)?"
    r"|assembly|inspection|sägen|bohren|fräsen|drehen|schwei(ß|ss)en|schleifen|zuschnitt|lackieren|montage|verpacken"
    r"|corte|taladrado|fresado|torneado|soldadura|pintura|montaje|ensamblaje|embalaje|empaque"
    r"|[车铣钻磨]|[车铣钻磨]削|钻孔|切割|下料|焊接|喷漆|喷涂|涂装|装配|组装|包装|检验|冲压",
    re.IGNORECASE,
)

ANSWERS = Names(
    {
        True: "yes,y,true,x,1,ja,j,wahr,sí,verdadero,是,oui,sim,tak",
        False: "no,n,false,0,nein,falsch,falso,否,non,não,nee,nie",
    }
)
NO_LIMIT = Names({True: "unlimited,no limit,infinite,inf,∞,any,unbegrenzt,ilimitado,illimité,无限,不限"})
IS_FIXED = Names(
    {
        True: "fixed,fix,fest,fijo,fixe,固定,order,per order,lot,per lot,batch,per batch,job,per job,total,pro auftrag,"
        "pro los,por lote,por orden",
        False: "variable,variabel,piece,per piece,unit,per unit,item,per item,each,pc,pro stück,stück,por pieza,"
        "por unidad,单件",
    }
)
INTERVALS = Names(
    {
        0: "no,never,once,none,nein,einmalig,nunca,否",
        1: "daily,every day,each day,day,täglich,diario,diaria,quotidien,每天,每日",
        7: "weekly,every week,each week,week,wöchentlich,semanal,hebdomadaire,每周",
        14: "fortnightly,every two weeks,every 2 weeks",
    }
)
"""In days."""
FINISHED = Names(
    {
        True: "done,finished,complete,completed,closed,cancelled,canceled,shipped,delivered,on hold,fertig,erledigt,"
        "abgeschlossen,storniert,terminado,completado,cerrado,cancelado,terminé,annulé,已完成,完成,已取消,已关闭"
    }
)
EVERYTHING = Names({True: "all,any,*,shop,whole shop,default,alle,todo,todos,todas,全部,所有,默认"})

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
