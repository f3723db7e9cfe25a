"""The shortcuts that hold only for some rules, each with the rules that it understands.

A plant that uses any other rule takes the general path. So a new rule is slow until it is listed
here, and never wrong. docs/architecture.md says what each shortcut assumes.
"""

from models.plant.plant import Plant


class FastPath:
    def __init__(self, rules: str) -> None:
        self.understands = frozenset(rules.split())

    def suits(self, plant: Plant) -> bool:
        return plant.rules_in_use() <= self.understands


LIFTED_CUTS = FastPath(
    "blocked end_worth max_lot min_lot min_utilization pinned safety_cost warehouse"
)
PRODUCT_SCREEN = FastPath("blocked end_worth min_lot min_utilization pinned safety_cost warehouse")
QUICKEST_SEQUENCES = FastPath("blocked end_worth max_lot min_lot pinned safety_cost warehouse")
MACHINE_GROUPS = FastPath("blocked end_worth max_lot min_lot min_utilization pinned safety_cost")
NEVER_IDLE = FastPath("end_worth min_lot min_utilization pinned safety_cost")
BATCH_SEARCH = FastPath(
    "blocked end_worth max_lot min_lot min_utilization pinned safety_cost warehouse"
)
TWO_PRODUCTS = FastPath("blocked end_worth max_lot min_lot safety_cost")

COST_FLOOR = FastPath(
    "blocked end_worth max_lot min_lot min_utilization pinned safety_cost warehouse"
)
PRODUCT_BOUND = FastPath(
    "blocked end_worth max_lot min_lot min_utilization pinned safety_cost warehouse"
)
PRICED_BOUND = FastPath(
    "blocked end_worth max_lot min_lot min_utilization pinned safety_cost warehouse"
)
MEAN_DEMAND_BOUND = FastPath(
    "blocked end_worth max_lot min_lot min_utilization pinned safety_cost warehouse"
)
