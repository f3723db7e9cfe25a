"""The largest input that is accepted. docs/request.md lists the same figures."""

MAX_BODY_BYTES = 32 * 1024 * 1024
MAX_NESTING = 16
MAX_REPORTED_ERRORS = 500

MAX_NUMBER = 1e12
MAX_TEXT_LENGTH = 200
MAX_SECONDS = 86_400

MAX_PERIODS = 400
MAX_PRODUCTS = 500
MAX_MACHINES = 50
MAX_SCENARIOS = 20_000
MAX_EMPIRICAL_VALUES = 10_000
MAX_HISTORY_PERIODS = 2_000
MAX_BILL_LEVELS = 20  # of components, the finished product included
MAX_BILL_LINES = 5_000  # product-component pairs
MAX_ROUTES = 2_000  # machine-product pairs, and purchased products
MAX_SCENARIO_CELLS = 60_000  # (products + routes) x periods
MAX_HEAVY_SCENARIO_CELLS = 30_000  # with a shelf life or breakdowns, which need more rows
MAX_CELLS = 5_000_000  # the same, over all scenarios

CALENDAR_YEARS = range(1980, 2200)
MAX_CALENDAR_DAYS = 1_830  # of a horizon in which a machine has a calendar
MAX_HORIZON_SHIFTS = 100_000  # of all different calendars, over the horizon
MAX_SHIFTS = 50  # this and the next two are for one calendar
MAX_CLOSED_DAYS = 2_000
MAX_STRETCHES = 500  # extra shifts, and times of maintenance
MAX_EXTRA_SHIFT_DAYS = 31

DEFAULT_SCENARIO_COUNT = 200
