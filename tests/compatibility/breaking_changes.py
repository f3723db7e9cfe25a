"""Compares two OpenAPI documents, from the side of a client that was written against the first."""

from collections.abc import Iterator
from typing import Any

Json = dict[str, Any]

_UPPER_LIMITS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
_LOWER_LIMITS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
_ECHOED = ("plant",)  # an answer's field that holds just what a client has stored


def breaking_changes(old: Json, new: Json) -> list[str]:
    return list(_Comparison(old, new).routes())


class _Comparison:
    def __init__(self, old: Json, new: Json) -> None:
        self._old, self._new = old, new
        self._in_progress: set[tuple[int, int]] = set()

    def routes(self) -> Iterator[str]:
        for path, operations in self._old["paths"].items():
            for method, old in operations.items():
                where = f"{method.upper()} {path}"
                if (new := self._new["paths"].get(path, {}).get(method)) is None:
                    yield f"{where}: route removed"
                    continue
                yield from self._parameters(old, new, where)
                yield from self._body(old.get("requestBody", {}), new.get("requestBody", {}), where)
                yield from self._responses(old["responses"], new["responses"], where)

    def _parameters(self, old_route: Json, new_route: Json, where: str) -> Iterator[str]:
        old, new = (
            {f"{where} {p['in']} {p['name']}": p for p in route.get("parameters", [])}
            for route in (old_route, new_route)
        )
        yield from (f"{name}: parameter removed" for name in old if name not in new)
        for name, parameter in new.items():
            if parameter.get("required") and not old.get(name, {}).get("required"):
                yield f"{name}: newly required"
            if name in old:
                yield from self._schema(old[name]["schema"], parameter["schema"], name, True)

    def _body(self, old: Json, new: Json, where: str) -> Iterator[str]:
        if new.get("required") and not old.get("required"):
            yield f"{where} body: newly required"
        yield from self._content(old, new, f"{where} body", True)

    def _responses(self, old: Json, new: Json, where: str) -> Iterator[str]:
        for status, response in old.items():
            if status not in new:
                yield f"{where} {status}: response removed"
                continue
            for name in response.get("headers", {}).keys() - new[status].get("headers", {}).keys():
                yield f"{where} {status} {name}: header removed"
            yield from self._content(response, new[status], f"{where} {status}", False)

    def _content(self, old: Json, new: Json, where: str, is_input: bool) -> Iterator[str]:
        for media_type, content in old.get("content", {}).items():
            if (kept := new.get("content", {}).get(media_type)) is None:
                yield f"{where} {media_type}: media type removed"
            else:
                yield from self._schema(content["schema"], kept["schema"], where, is_input)

    def _schema(self, old: Json, new: Json, where: str, is_input: bool) -> Iterator[str]:
        """Each old form must live on in some new form. An answer may not take on a new type."""
        old_forms, new_forms = list(_forms(old, self._old)), list(_forms(new, self._new))
        if not is_input:
            known = {form.get("type") for form in old_forms}
            if not all(_is_among(form.get("type"), known) for form in new_forms):
                yield f"{where}: type changed"
                return
        for form in old_forms:
            candidates = [
                list(self._form(form, other, where, is_input))
                for other in new_forms
                if _is_among(form.get("type"), {other.get("type")})
            ]
            yield from min(candidates, key=len, default=[f"{where}: type changed"])

    def _form(self, old: Json, new: Json, where: str, is_input: bool) -> Iterator[str]:
        pair = id(old), id(new)
        if pair in self._in_progress:  # a schema that contains itself
            return
        self._in_progress.add(pair)
        yield from _removed_values(old, new, where, is_input)
        yield from self._fields(old, new, where, is_input)
        if is_input:
            yield from _tightened_limits(old, new, where)
        for part in ("items", "additionalProperties"):
            if isinstance(old.get(part), dict):
                kept = new[part] if isinstance(new.get(part), dict) else {}
                yield from self._schema(old[part], kept, f"{where}[]", is_input)
        self._in_progress.remove(pair)

    def _fields(self, old: Json, new: Json, where: str, is_input: bool) -> Iterator[str]:
        fields = new.get("properties", {})
        was_required, is_required = old.get("required", []), new.get("required", [])
        for name, schema in old.get("properties", {}).items():
            if name not in fields:
                yield f"{where}.{name}: field removed"
                continue
            if not is_input and name in was_required and name not in is_required:
                yield f"{where}.{name}: no longer always present"
            is_own = is_input or name in _ECHOED
            yield from self._schema(schema, fields[name], f"{where}.{name}", is_own)
        if is_input:
            yield from (
                f"{where}.{n}: newly required" for n in is_required if n not in was_required
            )


def _forms(schema: Json, document: Json) -> Iterator[Json]:
    """The alternatives that a schema allows, with references followed."""
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        yield from _forms(document["components"]["schemas"][name], document)
    elif alternatives := schema.get("anyOf") or schema.get("oneOf"):
        for alternative in alternatives:
            yield from _forms(alternative, document)
    else:
        yield schema


def _is_among(kind: str | None, kinds: set[str | None]) -> bool:
    return kind in kinds or None in kinds or (kind == "integer" and "number" in kinds)


def _removed_values(old: Json, new: Json, where: str, is_input: bool) -> Iterator[str]:
    before, after = ([s["const"]] if "const" in s else s.get("enum") for s in (old, new))
    if before and after:
        yield from (f"{where}: value {value!r} removed" for value in before if value not in after)
    elif after and is_input:
        yield f"{where}: limited to listed values"


def _tightened_limits(old: Json, new: Json, where: str) -> Iterator[str]:
    for names, loosest in ((_UPPER_LIMITS, max), (_LOWER_LIMITS, min)):
        for name in names:
            if name in new and (name not in old or loosest(old[name], new[name]) != new[name]):
                yield f"{where}: {name} tightened"
