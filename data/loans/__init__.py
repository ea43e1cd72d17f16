"""Readers of banks' data: loan tapes and pools, capital, ratings and transition matrices."""
