"""The loops over firms, compiled by numba and cached on disk."""
