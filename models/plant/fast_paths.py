"""The shortcuts that hold only for some rules, each with the rules that it understands.

A plant that uses any other rule takes the general path. So a new rule is slow until it is listed
here, and never wrong. docs/architecture.md says what each shortcut assumes.
"""

from models.plant.plant import Plant


class FastPath:
    def __init__(self, *rules: str) -> None:
        self.understands = frozenset(" ".join(rules).split())

    def suits(self, plant: Plant) -> bool:
        return plant.rules_in_use() <= self.understands


_BASIC = "end_worth min_lot pinned safety_cost"
_LIMITS = "blocked max_lot min_utilization warehouse"
_SUPPLY = "good_share lead_time receipts"

LIFTED_CUTS = FastPath(_BASIC, _LIMITS, _SUPPLY, "starts_clean")
PRODUCT_SCREEN = FastPath(
    _BASIC, _SUPPLY, "blocked breaks_down components min_utilization starts_clean warehouse"
)
QUICKEST_SEQUENCES = FastPath(
    _BASIC, _SUPPLY, "blocked breaks_down components max_lot shelf_life starts_clean warehouse"
)
MACHINE_GROUPS = FastPath(
    _BASIC,
    _SUPPLY,
    "blocked breaks_down components max_lot min_utilization shelf_life starts_clean",
)
NEVER_IDLE = FastPath(_BASIC, _SUPPLY, "breaks_down min_utilization shelf_life")
BATCH_SEARCH = FastPath(_BASIC, _LIMITS, _SUPPLY, "breaks_down components shelf_life starts_clean")
TWO_PRODUCTS = FastPath("blocked end_worth max_lot min_lot safety_cost")

COST_FLOOR = FastPath(_BASIC, _LIMITS, _SUPPLY, "breaks_down shelf_life starts_clean")
PRODUCT_BOUND = FastPath(_BASIC, _LIMITS)
PRICED_BOUND = FastPath(_BASIC, _LIMITS, _SUPPLY, "breaks_down shelf_life starts_clean")
MEAN_DEMAND_BOUND = FastPath(_BASIC, _LIMITS, _SUPPLY, "breaks_down components starts_clean")
