"""The largest history that is accepted. docs/history.md lists the same figures."""

MAX_RECORDS = 500_000
MAX_PRODUCTS = 3_000
MAX_CELLS = 500_000  # products x periods, past or coming
YEARS = range(1900, 2200)

DEFAULT_HORIZON = 12
