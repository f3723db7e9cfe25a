"""The database: the one record of every job, its request and its result."""
