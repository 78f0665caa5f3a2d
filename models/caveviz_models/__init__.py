"""The mine and its scheduling: columns, phases, clusters, precedence, the methods and the audit.

Arrays in, arrays out: no files, no VTK and no user interface belong here. The package is internal;
programs use `caveviz`.
"""
