"""Reads the URLs of the database and the broker. No error repeats any text of theirs."""
