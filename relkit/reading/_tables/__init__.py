"""Stage 2: grids to one table of records, whose columns have roles."""
