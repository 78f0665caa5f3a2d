"""The trame app: a planner's workbench around the library's stage.

`main` starts the server, `access` guards it and `transfers` moves files in and out. A `Workbench`
joins the open study (`session`), the background work (`jobs`) and the `panels`. `web/` holds what
the panels share in the browser. Whatever the app does to a study, the library does for it.
"""
