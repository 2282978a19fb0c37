"""Files in and out: scenarios, tables, benchmark instances, results and charts.

It may import system, shop and scheduling.
"""
