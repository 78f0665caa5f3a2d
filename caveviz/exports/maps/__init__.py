"""Drawpoints, phases and cave outlines for CAD and GIS: one set of layers, and a writer each."""
