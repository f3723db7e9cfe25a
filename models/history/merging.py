"""Puts a proposal into a request."""

from typing import Any

from models.history.notes import note
from models.history.schema import Proposal
from models.schema import InvalidRequest, PlanWarning, Request, parse_request
from models.schema.document import Node, suggestion


def periods_of(document: object) -> list[str]:
    """A request's labels. The rest of it may still lack its demand."""
    labels = [node.text or "" for node in Node(document)["periods"].elements()]
    if not labels:
        raise InvalidRequest.at("periods", "is required: a list of labels")
    return labels


def merge(
    document: object, proposal: Proposal, resample: bool = False
) -> tuple[Request, list[PlanWarning]]:
    """The request with the demand proposed for its periods, and what did not match.

    With `resample`, products get whole past periods where their history allows it.
    """
    root = Node(document)
    if root["scenarios"]["explicit"].given:
        raise InvalidRequest.at(
            "scenarios.explicit", "would override the proposed demand; remove it first"
        )
    unsold = _unsold(root["products"])
    proposed = {p.id: p.model_dump()["demand"] for p in proposal.products if p.id not in unsold}
    ids = (node["id"].text for node in root["products"].elements())
    names = [name for name in ids if name and name not in unsold]
    matched = [name for name in names if name in proposed]
    unmatched = [name for name in names if name not in proposed]
    unused = [name for name in proposed if name not in matched]
    if names and not matched:
        raise InvalidRequest.at(
            "products", f"none is in the history{suggestion(names[0], proposed)}"
        )

    earlier = root["scenarios"]["history"].mapping
    history = {name: past for name, past in earlier.items() if name not in proposed}
    if resample:
        history |= {name: proposal.history[name] for name in matched if name in proposal.history}
    scenarios: dict[str, Any] = {"correlation": proposal.correlation.model_dump()}
    scenarios |= root["scenarios"].mapping | {"history": history}
    if not history:
        del scenarios["history"]
    products = [
        node.mapping | {"demand": proposed[name]}
        if (name := node["id"].text) is not None and name in proposed
        else node.value
        for node in root["products"].elements()
    ]
    request = parse_request(root.mapping | {"products": products, "scenarios": scenarios})
    return request, [
        *note("product_without_history", unmatched, "These have no history and keep their demand"),
        *note(
            "history_without_product", unused, "These are in the history, but not in the request"
        ),
        *note(
            "history_of_component",
            [product.id for product in proposal.products if product.id in unsold],
            "These components have no backorder_cost, so they count as not sold and get no demand",
        ),
        *note(
            "not_resampled",
            [name for name in matched if resample and name not in history],
            "These share too few past periods with the others, and get their distribution",
        ),
    ]


def _unsold(products: Node) -> set[str]:
    """A history of these would be what their parents used, which the bills already count."""
    components = {name for node in products.elements() for name in node["components"].mapping}
    return components - {n["id"].text for n in products.elements() if n["backorder_cost"].given}
