"""Workbooks and CSV files: reading them as people save them, and writing requests and plans."""
