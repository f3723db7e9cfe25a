"""Building blocks of the request types."""

import unicodedata
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    WithJsonSchema,
)

from models.schema.limits import MAX_NUMBER, MAX_PERIODS, MAX_TEXT_LENGTH


class Input(BaseModel):
    """Refuses unknown fields, text for numbers and numbers for text."""

    model_config = ConfigDict(
        extra="forbid",
        strict=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )


def _printable(text: str) -> str:
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in text):
        raise ValueError("must not contain control characters")
    return text


def _whole_float_as_int(value: object) -> object:
    # JSON has one kind of number: 200.0 is a whole one.
    return int(value) if isinstance(value, float) and value.is_integer() else value


def series_form(value: Any) -> str:
    return "<list>" if isinstance(value, list) else "<number>"


Text = Annotated[str, Field(max_length=MAX_TEXT_LENGTH), AfterValidator(_printable)]
Id = Annotated[str, Field(min_length=1, max_length=MAX_TEXT_LENGTH), AfterValidator(_printable)]
Whole = BeforeValidator(_whole_float_as_int)

Amount = Annotated[float, Field(ge=0, le=MAX_NUMBER)]
Positive = Annotated[float, Field(ge=1e-9, le=MAX_NUMBER)]
Share = Annotated[float, Field(ge=0, le=1)]
# None stands for "left out", and is no value of its own in the JSON schema.
OptionalAmount = Annotated[
    Amount | None, WithJsonSchema({"type": "number", "minimum": 0, "maximum": MAX_NUMBER})
]

AmountList = Annotated[list[Amount], Field(max_length=MAX_PERIODS)]

# Tags in angle brackets select a union's branch and are left out of error paths.
_Value = TypeVar("_Value")
_SeriesOf = Annotated[
    Annotated[_Value, Tag("<number>")]
    | Annotated[list[_Value], Field(max_length=MAX_PERIODS), Tag("<list>")],
    Discriminator(series_form),
]
Series = _SeriesOf[Amount]
PositiveSeries = _SeriesOf[Positive]
ShareSeries = _SeriesOf[Share]
