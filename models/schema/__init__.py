"""What goes in and what comes out. Importing this package loads no numerical library."""

from models.schema.errors import FieldError, InvalidRequest, PlanningError, RuleConflict
from models.schema.limits import MAX_BODY_BYTES
from models.schema.parsing import load_json, parse_request
from models.schema.request import Machine, Options, Product, Request, Scenario, Scenarios
from models.schema.result import PlanWarning, Progress, Result

__all__ = [
    "MAX_BODY_BYTES",
    "FieldError",
    "InvalidRequest",
    "Machine",
    "Options",
    "PlanWarning",
    "PlanningError",
    "Product",
    "Progress",
    "Request",
    "Result",
    "RuleConflict",
    "Scenario",
    "Scenarios",
    "load_json",
    "parse_request",
]
