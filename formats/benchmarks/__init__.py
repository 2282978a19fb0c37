"""The research community's instance files, each turned into the scenario JSON that says the same.

`text_files` tells the shapes apart; `matrices`, `pairs` and `flexible` read one kind each. Imports only `shop`, and the
modules directly in `formats`.
"""
