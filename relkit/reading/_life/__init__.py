"""Stage 3, for component lives: records to ages and fates."""
