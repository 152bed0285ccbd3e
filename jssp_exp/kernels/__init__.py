"""The basis of all numba kernels: compilation, raw pointers, random numbers and decoding."""
