"""Compiling the kernels once, and keeping them."""
