"""Finds the changes between two OpenAPI documents that would break a client of the older one."""

import math
from pathlib import Path

SNAPSHOT = Path(__file__).parents[1] / "api" / "snapshot.json"
_LOWER = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
_UPPER = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
_ANY = {}


def breaking_changes(old, new):
    """One line for each. Additions are free, and so are the names of types."""
    comparison, faults = _Comparison(old, new), []
    for path, verbs in old["paths"].items():
        for verb, before in verbs.items():
            after = new["paths"].get(path, {}).get(verb)
            found = comparison.operation(before, after) if after else ["was removed"]
            faults += [f"{verb.upper()} {path} {fault}" for fault in found]
    return faults


def _resolve(document, node):
    while "$ref" in node:
        _components, kind, name = node["$ref"].split("/")[1:]
        node = document["components"][kind][name]
    return node


def _forms(document, schema):
    schema = _resolve(document, schema) if isinstance(schema, dict) else _ANY
    options = schema.get("anyOf") or schema.get("oneOf")
    return [form for option in options for form in _forms(document, option)] if options else [schema]


def _choices(form):
    return [form["const"]] if "const" in form else form.get("enum")


def _holds(wide, narrow):
    return wide.get("type") in (None, narrow.get("type")) or (wide["type"], narrow.get("type")) == ("number", "integer")


def _tags(form):
    """The constant members that tell one object of a union from the others."""
    return {name: member["const"] for name, member in form.get("properties", {}).items() if "const" in member}


class _Comparison:
    def __init__(self, old, new):
        self.old, self.new, self.seen = old, new, {}

    def operation(self, before, after):
        if before["operationId"] != after["operationId"]:
            yield "has another operationId"
        given, taken = self._inputs(self.old, before), self._inputs(self.new, after)
        for name, (_required, schema) in given.items():
            faults = self.schema(schema, taken[name][1], sent=True) if name in taken else [" was removed"]
            yield from (name + fault for fault in faults)
        yield from (f"{name} is now required" for name in taken if taken[name][0] and not given.get(name, [False])[0])
        for status, reply in before["responses"].items():
            later = _resolve(self.new, after["responses"].get(status, {})).get("content", {})
            if status.startswith("2") and status not in after["responses"]:
                yield f"no longer answers {status}"
            elif status in after["responses"]:
                for media, content in _resolve(self.old, reply).get("content", {}).items():
                    faults = [f" is no longer {media}"]
                    if media in later:
                        faults = self.schema(content.get("schema", _ANY), later[media].get("schema", _ANY), sent=False)
                    yield from (f"reply {status}{fault}" for fault in faults)

    @staticmethod
    def _inputs(document, operation):
        parameters = [_resolve(document, each) for each in operation.get("parameters", [])]
        inputs = {f"{each['in']} {each['name']}": (each.get("required", False), each["schema"]) for each in parameters}
        body = operation.get("requestBody", {})
        if body:
            inputs["body"] = (body.get("required", False), _ANY)
        return inputs | {media: (False, content["schema"]) for media, content in body.get("content", {}).items()}

    def schema(self, old, new, *, sent):
        """What a client sent must still be taken. What it read must still come, and as no other type."""
        before, after, faults = _forms(self.old, old), _forms(self.new, new), []
        for form in before:
            alike = [each for each in after if (_holds(each, form) if sent else _holds(form, each))]
            alike = [each for each in alike if len(after) == 1 or _tags(form).items() <= _tags(each).items()]
            if alike:
                faults += min((self._form(form, each, sent) for each in alike), key=len)
            elif sent or form.get("type") != "null":
                faults.append(f" can no longer be {_tags(form) or form.get('type', 'anything')}")
        if not sent:
            strange = [each for each in after if not any(_holds(form, each) for form in before)]
            faults += [f" can now be {each.get('type', 'anything')}" for each in strange]
        return faults

    def _form(self, old, new, sent):
        key = (id(old), id(new), sent)
        if key not in self.seen:
            self.seen[key] = []  # A type may contain itself.
            self.seen[key] = [*self._members(old, new, sent), *(self._tightened(old, new) if sent else ())]
        return self.seen[key]

    def _members(self, old, new, sent):
        if _choices(new) is not None:
            yield from (f" lost the value {value!r}" for value in _choices(old) or [] if value not in _choices(new))
        members = new.get("properties", {})
        for name, member in old.get("properties", {}).items():
            faults = self.schema(member, members[name], sent=sent) if name in members else [" was removed"]
            yield from (f".{name}{fault}" for fault in faults)
        then, now = set(old.get("required", [])), set(new.get("required", []))
        yield from (f".{name} is now required" for name in sorted(now - then) if sent)
        yield from (f".{name} may now be absent" for name in sorted((then - now) & set(members)) if not sent)
        pairs = [(old.get(key), new.get(key)) for key in ("items", "additionalProperties")]
        pairs += zip(old.get("prefixItems", []), new.get("prefixItems", []), strict=False)
        for before, after in pairs:
            if isinstance(before, dict) and isinstance(after, dict):
                yield from (f"[]{fault}" for fault in self.schema(before, after, sent=sent))

    @staticmethod
    def _tightened(old, new):
        yield from (f" has a higher {key}" for key in _LOWER if new.get(key, -math.inf) > old.get(key, -math.inf))
        yield from (f" has a lower {key}" for key in _UPPER if new.get(key, math.inf) < old.get(key, math.inf))
        if new.get("pattern") not in (None, old.get("pattern")):
            yield " has another pattern"
        if _choices(new) is not None and _choices(old) is None:
            yield " is now one of a list"
        if new.get("additionalProperties") is False and old.get("additionalProperties") is not False:
            yield " no longer takes other members"
