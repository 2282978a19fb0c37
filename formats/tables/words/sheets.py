"""The names of sheets, and of the columns of those that describe the shop."""

from ..mapping import Holds
from .names import Names
from .roles import JOBS, MACHINE_COUNTS, MACHINES, STAGES, numbered

SHEETS: Names[Holds] = Names(
    {
        "stages": "stages,machines,shop,工序,阶段,设备,机器,stufen,maschinen,arbeitsgänge,etapas,máquinas",
        "jobs": "jobs,orders,work orders,订单,工件,作业,任务,工单,aufträge,trabajos,pedidos,órdenes,production orders,"
        "sales orders,order list,demand,fertigungsaufträge,commandes,ordres,ordini,ordens,opdrachten,zlecenia",
        "changeovers": "changeovers,changeover,changeover times,setups,setup,setup times,换模时间,换模,换型,换型时间,"
        "切换时间,准备时间,rüstzeiten,rüstzeit,rüstmatrix,cambios,tiempos de cambio,preparación,setup matrix,"
        "changeover matrix,changements",
        "shifts": "shifts,working hours,班次,工作时间,schichten,arbeitszeiten,turnos,horario,horarios,horaires,turni",
        "holidays": "holidays,节假日,假期,假日,feiertage,festivos,feriados,días festivos,jours fériés",
        "closures": "closures,closed,maintenance,downtime,停机,维护,stillstände,sperrzeiten,wartung,cierres,paradas,"
        "mantenimiento,downtimes,breaks,pausen,arrêts",
        "overtime": "overtime,extra shifts,加班,überstunden,mehrarbeit,sonderschichten,horas extra,horas extras",
        "settings": "settings,设置,einstellungen,ajustes,configuración",
        "running": "work in progress,wip,running,在制品,in arbeit,laufende aufträge,en curso,trabajo en curso",
        "times": "times by machine,machine times,设备工时,机器工时,maschinenzeiten,tiempos por máquina",
        "resources": "resources,staff,tools,staff and tools,资源,ressourcen,personal,werkzeuge,recursos",
        "needs": "needs,job needs,资源需求,ressourcenbedarf,necesidades",
        "pins": "pins,pinned,pinned jobs,固定顺序,fixierungen,fijados",
        "nothing": "read me,notes,info,about,help,instructions,cover,summary,说明,备注,hinweise,notizen,anleitung,"
        "deckblatt,notas,léeme,instrucciones",
    }
)
PARAMETERS = Names({True: "parameter,parameters,params,config,configuration,constants,参数,parámetros,paramètres"})
CONTAINERS = "oven|kiln|furnace|autoclave|tank|bath|dryer|ofen|horno|four|forno|炉"
"""Machines that take several jobs as one load."""

FIELDS = Names(
    {
        "job": numbered(JOBS) + ",id,jobs",
        "stage": numbered(STAGES) + ",name",
        "resource": "resource,resources,ressource,recurso,资源,staff,tool",
        "count": "count,数量,anzahl,cantidad,quantity,qty,number,units,nombre,quantité,aantal",
        "machine": f"{numbered(MACHINES)},{MACHINE_COUNTS},machine names,workstation,arbeitsplatz,puesto,poste,line,"
        "linie,línea,产线",
        "capacity": "capacity,parallel,parallel jobs,job capacity,production capacity,jobs at once,slots,places,"
        "kapazität,plätze,capacidad,capacité,capacità,capacidade,capaciteit,容量,并行数",
        "step": "step,sequence,seq,顺序,reihenfolge,schritt,paso,secuencia",
        "changeover": "changeover,changeover time,换模时间,换型时间,cambio,tiempo de cambio,umrüstzeit,changement",
        "setup": "setup,setup time,rüstzeit,rüsten,准备时间,preparación,tiempo de preparación,réglage,"
        "temps de réglage,attrezzaggio,tempo de setup,omsteltijd,insteltijd,make ready",
        "ahead": "changeover ahead,ahead,setup ahead,提前换型,vorrüsten,cambio anticipado",
        "changeover-needs": "changeover needs,setup needs,换型资源,rüstpersonal,recursos de cambio",
        "transfer": "transfer,transfer time,transport,转运时间,运输时间,transportzeit,übergangszeit,traslado,"
        "transport time,move time",
        "resumable": "resumable,can pause,可中断,可暂停,unterbrechbar,reanudable",
        "speed": "speed,speed factor,efficiency,performance,oee,效率,速度,effizienz,leistungsgrad,wirkungsgrad,"
        "zeitgrad,"
        "geschwindigkeit,eficiencia,velocidad,rendimiento,efficacité,rendement,vitesse,efficienza,eficiência",
        "family": "family,current family,initial family,first family,starting family,start family,last family,"
        "set up for,current setup,initial setup,current colour,current color,当前产品族,初始产品族,aktuelle familie,"
        "startfamilie,anfangsfamilie,rüstzustand,gerüstet für,familia actual,familia inicial,famille actuelle",
        "buffer": "buffer,buffer size,buffer capacity,buffer places,input buffer,queue size,max queue,缓冲,缓冲区,缓存,"
        "puffer,puffergröße,pufferplätze,búfer,pulmón,tampon",
        "max-wait": "max wait,maximum wait,longest wait,max waiting time,max wait time,maximum waiting time,"
        "最长等待,最大等待时间,max wartezeit,maximale wartezeit,espera máxima,attente max",
        "batch": "batch,batch size,batch capacity,批量,批容量,charge,chargengröße,lote,tamaño de lote",
        "load-size": "load size,pieces per load,pcs per load",
        "needs": "needs,requires,所需资源,benötigt,necesita",
        "from": "from,start,start time,start date,begin,from family,从,开始,开始时间,von,beginn,desde,de,inicio,"
        "from product,début",
        "to": "to,end,end time,end date,until,to family,到,至,结束,结束时间,bis,nach,ende,hasta,a,fin,to product",
        "every": "every,repeat,repeats,repeat every,recurrence,recurring,frequency,interval,重复,周期,wiederholung,"
        "wiederholen,turnus,intervall,repetir,repetición,frecuencia,cada,répétition,fréquence",
        "time": "time,duration,minutes,时间,加工时间,工时,zeit,dauer,tiempo,duración,hours,temps,durée",
        "remaining": "remaining,remaining time,time left,剩余,剩余时间,restzeit,rest,restante,tiempo restante",
        "days": "days,day,weekday,weekdays,星期,工作日,tage,tag,wochentag,wochentage,días,día,jours",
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
        "zone": "zone,time zone,时区,zeitzone,zona horaria",
        "heading": "setting,settings,name,key,parameter,设置,参数,einstellung,ajuste",
    }
)
