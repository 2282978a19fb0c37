"""What a live shop keeps on disk.

It may import system, shop, scheduling, formats and protocols.
"""
