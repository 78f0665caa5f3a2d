"""Reading a planner's files: tables of any dialect, drawings, GIS layers and surfaces.

`table.read_table` reads every table. A reader gives what the file says or raises `InputError`
with all its faults; what it had to assume, it says in a warning.
"""
