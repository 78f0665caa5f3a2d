"""From blocks to draw columns: the grid of a model, layouts, exact overlap, mixing, the undercut.

Geometry and arithmetic only. Reading block model files belongs in `caveviz.blocks`.
"""
