"""The company and the warehouses in which a session works."""

from app.erp.connector import ErpError
from app.erp.tryton.rpc import Record, Session


def enter_company(session: Session, name: str | None) -> Record:
    """Puts the named company, or else the user's current one, in the session's context."""
    preferences = session.call("res.user", "get_preferences", True)
    companies = list(session.search("company.company", [], ["party.name", "currency"]))
    if name is None:
        matches = [company for company in companies if company["id"] == preferences.get("company")]
        if not matches:
            raise ErpError("The Tryton user has no current company. Set one, or name a company.")
    else:
        allowed = session.call("res.user", "get_preferences", False)["companies"]
        companies = [company for company in companies if company["id"] in allowed]
        matches = [company for company in companies if company["party."]["name"] == name]
        if len(matches) != 1:
            names = ", ".join(repr(company["party."]["name"]) for company in companies)
            raise ErpError(
                f"{name!r} must name exactly one of the Tryton user's companies: {names or 'none'}."
            )
    # Whatever the context says, Tryton would hide that company's records instead of refusing.
    if matches[0]["id"] != preferences.get("company") and preferences["company_filter"] != "all":
        raise ErpError(
            f"Make {name!r} the Tryton user's current company, or set their company filter to All."
        )
    session.context = {"company": matches[0]["id"], "warehouse": preferences.get("warehouse")}
    return matches[0]


def warehouses(session: Session, *fields: str) -> list[Record]:
    return session.search_once("stock.location", [("type", "=", "warehouse")], ["name", *fields])


def producing_warehouse(session: Session) -> Record:
    """The user's current warehouse, or else the only one."""
    preferred = session.context["warehouse"]
    candidates = warehouses(session, "production_location")
    matches = [warehouse for warehouse in candidates if preferred in (None, warehouse["id"])]
    if len(matches) != 1:
        raise ErpError("Set the warehouse that produces in the Tryton user's preferences.")
    if matches[0]["production_location"] is None:
        raise ErpError(f"The Tryton warehouse {matches[0]['name']!r} has no production location.")
    return matches[0]
