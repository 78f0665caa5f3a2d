"""Pictures and videos: a 3D view from VTK, set in a frame of figures drawn by Matplotlib.

OpenGL can crash a process that has no display or driver, so all drawing is done in a child.
"""
