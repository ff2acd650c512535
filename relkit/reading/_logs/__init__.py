"""Stage 3, for a log: records to failures, vehicles and the time observed."""
