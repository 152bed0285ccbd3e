"""What all numba kernels build on: compiling, raw memory, random numbers, decoding."""
