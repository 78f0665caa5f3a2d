"""Where a mine is on earth: its grid, its CRS, and the layers drawn around it. No files here."""
