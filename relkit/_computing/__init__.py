"""What the models compute with: arrays, compiled kernels, random streams, threads and progress."""
