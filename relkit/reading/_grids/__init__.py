"""Stage 1: files and DataFrames to grids of cells."""
