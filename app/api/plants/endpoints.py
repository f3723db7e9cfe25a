"""The plant routes."""

import json
from http import HTTPStatus
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Request, Response

from app.api.plants.conditions import Conditional, Conditions, etag, outdated
from app.api.plants.schemas import PlantPage, PlantSummary, Revision, RevisionPage, StoredPlant
from app.http.dependencies import RawBody, UsesServices
from app.http.descriptions import json_body, problem_responses
from app.http.ids import id_in_path
from app.http.paging import CURSOR_HELP, Cursor, decode_cursor, encode_cursor
from app.http.problems import (
    BodyTooLarge,
    InvalidInput,
    PlantNotFound,
    PreconditionFailed,
    RevisionNotFound,
    Unavailable,
)
from app.store.plants import PlantVersion
from models.schema import load_json
from models.schema.plant_parsing import parse_plant
from models.schema.plants import MAX_REVISION, PlantDefinition

router = APIRouter(prefix="/v1/plants", tags=["plants"], responses=problem_responses(Unavailable))

_ETAG = {"ETag": {"description": "The revision, in quotes.", "schema": {"type": "string"}}}
_LOCATION = {"Location": {"description": "The plant's path.", "schema": {"type": "string"}}}
_READ: dict[int | str, dict[str, Any]] = {
    200: {"description": "The plant.", "headers": _ETAG},
    304: {"description": "It still has the `ETag` in `If-None-Match`.", "headers": _ETAG},
}


PlantId = Annotated[str, id_in_path("plant", PlantNotFound)]
Limit = Annotated[int, Query(ge=1, le=200, description="Entries on a page.")]


@router.post(
    "",
    summary="Store a plant",
    status_code=HTTPStatus.CREATED,
    response_model=StoredPlant,
    responses={
        201: {"description": "The plant, in revision 1.", "headers": _ETAG | _LOCATION},
        **problem_responses(BodyTooLarge, InvalidInput),
    },
    openapi_extra=json_body(PlantDefinition),
)
def create_plant(body: RawBody, services: UsesServices, request: Request) -> Response:
    """Validate and store products, machines and changeovers. Jobs name them by `plant_id`."""
    stored = services.plants.create(*_name_and_document(body))
    response = _answer(stored, HTTPStatus.CREATED)
    response.headers["Location"] = request.app.url_path_for("get_plant", plant_id=stored.plant.id)
    return response


@router.get("", summary="List plants", responses=problem_responses(InvalidInput))
def list_plants(
    services: UsesServices,
    limit: Limit = 50,
    cursor: Cursor = None,
) -> PlantPage:
    """List plants, newest first, without their contents."""
    rows = services.plants.page(limit + 1, decode_cursor(cursor) if cursor else None)
    return PlantPage(
        items=[PlantSummary.model_validate(row) for row in rows[:limit]],
        next_cursor=encode_cursor(rows[limit - 1]) if len(rows) > limit else None,
    )


@router.get(
    "/{plant_id}",
    summary="Get a plant",
    response_model=StoredPlant,
    responses=_READ | problem_responses(PlantNotFound, PreconditionFailed),
)
def get_plant(plant_id: PlantId, services: UsesServices, conditions: Conditional) -> Response:
    """Return the newest revision."""
    if stored := services.plants.get(plant_id):
        return _read(stored, conditions)
    raise PlantNotFound


@router.put(
    "/{plant_id}",
    summary="Replace a plant",
    response_model=StoredPlant,
    responses={
        200: {"description": "The plant, in its new revision.", "headers": _ETAG},
        **problem_responses(PlantNotFound, PreconditionFailed, BodyTooLarge, InvalidInput),
    },
    openapi_extra=json_body(PlantDefinition),
)
def replace_plant(
    plant_id: PlantId, body: RawBody, services: UsesServices, conditions: Conditional
) -> Response:
    """Store a new revision. Send `If-Match`, so that you overwrite no change that you have not
    seen."""
    name, document = _name_and_document(body)
    if stored := services.plants.replace(plant_id, name, document, conditions.check_change):
        return _answer(stored)
    raise PlantNotFound


@router.delete(
    "/{plant_id}",
    summary="Delete a plant",
    status_code=HTTPStatus.NO_CONTENT,
    response_class=Response,
    responses=problem_responses(PlantNotFound, PreconditionFailed),
)
def delete_plant(plant_id: PlantId, services: UsesServices, conditions: Conditional) -> None:
    """Remove a plant with all its revisions. Its jobs stay, each with its whole input."""
    if not services.plants.delete(plant_id, conditions.check_change):
        raise PlantNotFound


@router.get(
    "/{plant_id}/revisions",
    summary="List a plant's revisions",
    responses=problem_responses(PlantNotFound, InvalidInput),
)
def list_plant_revisions(
    plant_id: PlantId,
    services: UsesServices,
    limit: Limit = 50,
    cursor: Annotated[str | None, Query(pattern="^[0-9]{1,9}$", description=CURSOR_HELP)] = None,
) -> RevisionPage:
    """List revisions, newest first, without their contents."""
    rows = services.plants.revisions(plant_id, limit + 1, int(cursor) if cursor else None)
    if not rows and not services.plants.exists(plant_id):
        raise PlantNotFound
    return RevisionPage(
        items=[Revision.model_validate(row) for row in rows[:limit]],
        next_cursor=str(rows[limit - 1].revision) if len(rows) > limit else None,
    )


@router.get(
    "/{plant_id}/revisions/{revision}",
    summary="Get one revision of a plant",
    response_model=StoredPlant,
    responses=_READ
    | problem_responses(PlantNotFound, RevisionNotFound, PreconditionFailed, InvalidInput),
)
def get_plant_revision(
    plant_id: PlantId,
    revision: Annotated[int, Path(ge=1, le=MAX_REVISION, description="Its number.")],
    services: UsesServices,
    conditions: Conditional,
) -> Response:
    """Return the plant as it was stored then."""
    if stored := services.plants.get(plant_id, revision):
        return _read(stored, conditions)
    raise RevisionNotFound if services.plants.exists(plant_id) else PlantNotFound


def _name_and_document(body: bytes) -> tuple[str | None, str]:
    plant = parse_plant(load_json(body))
    return plant.name, plant.model_dump_json(exclude_unset=True)


def _read(stored: PlantVersion, conditions: Conditions) -> Response:
    revision = stored.revision.revision
    if not conditions.matches(revision):
        raise outdated(revision)
    if conditions.is_known(revision):
        return Response(status_code=HTTPStatus.NOT_MODIFIED, headers={"ETag": etag(revision)})
    return _answer(stored)


def _answer(stored: PlantVersion, status: HTTPStatus = HTTPStatus.OK) -> Response:
    """The document is passed on as it was stored, with no defaults filled in."""
    summary = PlantSummary(
        id=stored.plant.id,
        revision=stored.revision.revision,
        name=stored.revision.name,
        created_at=stored.plant.created_at,
        updated_at=stored.revision.created_at,
    )
    body = summary.model_dump(mode="json") | {"plant": json.loads(stored.revision.document)}
    return Response(json.dumps(body), status, {"ETag": etag(summary.revision)}, "application/json")
