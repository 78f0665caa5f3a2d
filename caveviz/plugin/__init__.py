"""What PyVista finds through entry points: a reader, a mesh accessor and a plotter component.

PyVista imports each module when its feature is first used. They are thin: the work is in `meshes`.
"""
