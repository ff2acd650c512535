"""Parameter files, the files that relkit ships, and the folders that it writes."""
