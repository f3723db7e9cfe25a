"""The request's fields, taken from its schema so that a new one gets a column by itself."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from app.spreadsheets.output_sheets import TEXT_FORMAT, Column, yes_or_no
from models.schema import Request

Shape = Literal["text", "number", "yes or no", "series", "number by name", "other"]
ONE_CELL: tuple[Shape, ...] = ("text", "number", "yes or no")
LOCAL_TIMES = ("starts_at",)
"""Fields of text that a spreadsheet may hold as a date."""


@dataclass(frozen=True)
class Field:
    path: tuple[str, ...]
    shape: Shape
    description: str
    required: bool
    default: object
    choices: tuple[str, ...]

    @property
    def name(self) -> str:
        return ".".join(self.path)

    @property
    def heading(self) -> str:
        """Of its column in a table of records: `holidays` for `calendar.holidays`."""
        return self.path[-1]

    @property
    def note(self) -> str:
        text = " ".join(self.description.replace("`", "").replace("null", "empty").split())
        if self.required:
            return f"{text} Required."
        if isinstance(self.default, bool):
            return f"{text} Yes or no. If empty: {yes_or_no(self.default)}."
        return text if self.default is None else f"{text} If empty: {self.default}."

    @property
    def column(self) -> Column:
        number_format = TEXT_FORMAT if self.shape == "text" else "General"
        choices = ("yes", "no") if self.shape == "yes or no" else self.choices
        return Column(spaced(self.heading), self.note, number_format, choices, self.required)


def spaced(name: str) -> str:
    return name.replace("_", " ")


@cache
def _models() -> dict[str, Any]:
    schema = Request.model_json_schema()
    return {**schema["$defs"], "Request": schema}


def fields_of(model: str, *shapes: Shape) -> list[Field]:
    """A model's fields of these shapes, and those of the single objects within it."""
    return [field for field in _fields(_models()[model], ()) if field.shape in shapes]


def _fields(model: dict[str, Any], prefix: tuple[str, ...]) -> Iterator[Field]:
    for name, schema in model["properties"].items():
        forms = list(_forms(schema))
        if len(forms) == 1 and "properties" in forms[0]:
            yield from _fields(forms[0], (*prefix, name))
        else:
            yield Field(
                (*prefix, name),
                _shape(forms),
                schema.get("description", ""),
                name in model.get("required", ()),
                schema.get("default"),
                tuple(forms[0].get("enum", ())),
            )


def _forms(schema: dict[str, Any]) -> Iterator[dict[str, Any]]:
    if "$ref" in schema:
        yield _models()[schema["$ref"].rpartition("/")[2]]
    elif options := schema.get("anyOf", schema.get("oneOf")):
        for option in options:
            yield from _forms(option)
    elif schema.get("type") != "null":
        yield schema


def _shape(forms: list[dict[str, Any]]) -> Shape:
    types = {form.get("type") for form in forms}
    if types == {"string"}:
        return "text"
    if types == {"boolean"}:
        return "yes or no"
    if types <= {"number", "integer"}:
        return "number"
    if types >= {"number", "array"}:
        return "series"
    values = forms[0].get("additionalProperties")
    return "number by name" if values and values.get("type") == "number" else "other"
