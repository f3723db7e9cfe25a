"""Failures that a user can act on."""

from pydantic import BaseModel, Field


class FieldError(BaseModel):
    """One faulty field of a request."""

    field: str = Field(description="Path to the field, such as `products[0].demand`.")
    message: str = Field(description="What is wrong with it.")


class PlanningError(Exception):
    """No plan can be made. The message is written for the planner."""


class RuleConflict(PlanningError):
    """The plant's rules cannot all hold. The message names the machine, period and rule."""


class InvalidRequest(PlanningError):
    """The input is malformed. `errors` lists the faulty fields."""

    def __init__(self, errors: list[FieldError]) -> None:
        super().__init__(errors)
        self.errors = errors

    def __str__(self) -> str:
        return "; ".join(
            f"{error.field}: {error.message}" if error.field else error.message
            for error in self.errors
        )

    @classmethod
    def at(cls, field: str, message: str) -> "InvalidRequest":
        return cls([FieldError(field=field, message=message)])
