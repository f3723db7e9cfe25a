"""Tryton's record rules hide records without a word, so a user under one is refused."""

import json

from app.erp.connector import ErpError
from app.erp.tryton.rpc import Record, Session

_RULE_FIELDS = ["name", "model", "global_p", "default_p", "groups", "rules.domain"]


def require_full_view(session: Session, *models: str) -> None:
    domain = [("model", "in", models), ("perm_read", "=", True)]
    rules = session.search_once("ir.rule.group", domain, _RULE_FIELDS)
    if all(map(_hides_nothing, rules)):
        return
    groups = _groups_of_user(session)
    for model in models:
        own = [rule for rule in rules if rule["model"] == model]
        # All global rules must pass a record, and any one of the others.
        hiding = [rule for rule in own if rule["global_p"] and not _hides_nothing(rule)]
        others = [
            rule
            for rule in own
            if not rule["global_p"] and (rule["default_p"] or groups.intersection(rule["groups"]))
        ]
        if not any(map(_hides_nothing, others)):
            hiding += others
        if hiding:
            raise ErpError(
                f"The Tryton user cannot see all records of {model}, by the rule "
                f"{hiding[0]['name']!r}. Use one to whom no such rule applies."
            )


def _hides_nothing(rule: Record) -> bool:
    """Within the user's companies, that is."""
    domains = [json.loads(test["domain"]) for test in rule["rules."]]
    return not domains or any(map(_is_whole_company, domains))


def _is_whole_company(domain: object) -> bool:
    match domain:
        case [] | [["company", "in", {"v": "companies"}]]:
            return True
    return False


def _groups_of_user(session: Session) -> set[int]:
    parents = {g["id"]: g["parent"] for g in session.search("res.group", [], ["parent"])}
    groups: set[int] = set()
    for group in session.call("res.user", "get_preferences", False)["groups"]:
        while group is not None and group not in groups:
            groups.add(group)
            group = parents.get(group)
    return groups
