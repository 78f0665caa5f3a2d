"""The three MILPs of Pourrahimian (2013), and the thesis's two ways of solving them.

`column_model`, `slice_model` and `shared_rules` read beside the thesis, one function for each
family of constraints. `methods` solves them. `size` and `scope` need no Pyomo.
"""
