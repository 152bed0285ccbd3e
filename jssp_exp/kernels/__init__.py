"""Shared code for kernels, the functions that numba compiles: pointers, decoding and more."""
