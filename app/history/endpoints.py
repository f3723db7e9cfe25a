"""The route from past demand to proposed demand."""

from typing import Annotated

from fastapi import APIRouter, Query

from app.http.descriptions import problem_responses
from app.http.problems import BodyTooLarge, InvalidInput
from app.http.uploads import UPLOAD_BODY, DateOrderOption, DecimalOption, EncodingOption, Uploads
from models.history.limits import DEFAULT_HORIZON
from models.history.schema import Proposal, Unit
from models.schema.limits import MAX_PERIODS, MAX_TEXT_LENGTH

router = APIRouter(tags=["history"])

_COLUMN = "Name or letter of the column with the {}, if it is not recognised."


def _text(description: str) -> object:
    return Query(max_length=MAX_TEXT_LENGTH, description=description)


@router.post(
    "/v1/history",
    summary="Propose demand from its history",
    responses=problem_responses(BodyTooLarge, InvalidInput),
    openapi_extra=UPLOAD_BODY,
)
def propose_demand(
    files: Uploads,
    period: Annotated[
        Unit | None, Query(description="By default that of `first_period`, or what suits the file.")
    ] = None,
    horizon: Annotated[
        int, Query(ge=1, le=MAX_PERIODS, description="Number of periods to forecast.")
    ] = DEFAULT_HORIZON,
    first_period: Annotated[
        str | None, _text("Such as `2027-01`; by default the period after the history.")
    ] = None,
    sheet: Annotated[str | None, _text("The sheet with the history, if there are several.")] = None,
    product_column: Annotated[str | None, _text(_COLUMN.format("product"))] = None,
    date_column: Annotated[str | None, _text(_COLUMN.format("date"))] = None,
    quantity_column: Annotated[str | None, _text(_COLUMN.format("quantity"))] = None,
    decimal: DecimalOption = None,
    date_order: DateOrderOption = None,
    encoding: EncodingOption = None,
) -> Proposal:
    """Sum order lines or a grid into periods, and fit each product's demand. Nothing is stored."""
    # Imported on first use: the numerical libraries would slow every start of the API.
    from app.history.columns import Layout
    from app.history.tables import propose_from_files

    layout = Layout(
        sheet, product_column, date_column, quantity_column, decimal, date_order, encoding
    )
    return propose_from_files(
        files, layout, period=period, horizon=horizon, first_period=first_period or None
    )
