"""The results folder: its manifest, tables, receipts and lock."""
