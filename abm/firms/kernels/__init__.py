"""The loops over firms, compiled by numba and cached on disk.

The economics is in `ratings` and `borrowing`. The other files index, sum and compile.
"""
