"""A form for any settings model, made from its JSON Schema. An empty field means the default."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Annotated, Any

from fastapi import Depends, Request
from pydantic import BaseModel
from starlette.datastructures import FormData, ImmutableMultiDict

from app.core.errors import InputError
from app.core.i18n import Text, _

Schema = Mapping[str, Any]
Series = Mapping[str, Sequence[str] | None]
Values = ImmutableMultiDict[str, Any]


async def _posted(request: Request) -> FormData:
    return await request.form()


# The whole form, for routes that cannot name its fields beforehand.
Posted = Annotated[FormData, Depends(_posted)]

_PRIORS = {
    "lognormal": _("Lognormal: median, log SD"),
    "uniform": _("Uniform: low, high"),
    "inverse_gamma": _("Inverse gamma: shape, scale"),
    "fixed": _("Fixed: value"),
}


@dataclass(frozen=True)
class Input:
    """One setting. `widget` is select, checks, number, numbers, range, prior, text, lines, rows, json or group."""

    name: str
    widget: str
    title: Text
    help: Text
    unit: str
    advanced: bool
    default: Any
    choices: Mapping[str, Text] = field(default_factory=dict)
    # Whether a range may also be one number.
    single: bool = False
    members: Sequence["Input"] = ()

    @property
    def key(self) -> str:
        return self.name.rpartition(".")[2]


def inputs(
    model: type[BaseModel],
    *,
    catch_series: Sequence[str] = (),
    index_series: Sequence[str] | None = None,
    prefix: str = "s",
) -> list[Input]:
    """The fields of a model. A choice of series is shown only where there are several."""
    schema, series = model.model_json_schema(), {"catch_series": catch_series, "index_series": index_series}
    return list(_inputs(schema, schema.get("$defs", {}), prefix, series, {}))


def _inputs(schema: Schema, shared: Schema, prefix: str, series: Series, defaults: Schema) -> Iterator[Input]:
    for key, own in schema.get("properties", {}).items():
        forms = list(_alternatives(own, shared))
        name, default = f"{prefix}.{key}", defaults.get(key, own.get("default"))
        widget, choices = _widget(own, forms, shared, series)
        if widget == "hidden":
            continue
        members: list[Input] = []
        if widget == "group":
            members = list(_inputs(forms[0], shared, name, series, default or {}))
        elif widget == "rows":
            members = list(_inputs(next(_alternatives(forms[0]["items"], shared)), shared, name, series, {}))
            if any(member.widget not in ("number", "text", "select") for member in members):
                widget = "json"
        yield Input(
            name=name,
            widget=widget,
            title=_words(own.get("title") or key.replace("_", " ").capitalize()),
            help=_words(own.get("description", "")),
            unit=_words(own.get("unit", "")),
            advanced=own.get("advanced", False),
            default=default,
            choices=choices,
            single=len(forms) > 1,
            members=members,
        )


def _words(english: str) -> Text:
    return Text(english) if english else Text.verbatim("")


def _alternatives(schema: Schema, shared: Schema) -> Iterator[Schema]:
    if "$ref" in schema:
        yield from _alternatives(shared[schema["$ref"].rpartition("/")[2]], shared)
    elif options := schema.get("anyOf") or schema.get("oneOf"):
        for option in options:
            yield from _alternatives(option, shared)
    elif schema.get("type") != "null":
        yield schema


def _widget(own: Schema, forms: list[Schema], shared: Schema, series: Series) -> tuple[str, dict[str, Text]]:
    def labelled(values: Sequence[Any]) -> dict[str, Text]:
        return {_encode(value): _words(own.get("labels", {}).get(str(value), str(value))) for value in values}

    if (names := series.get(own.get("widget", ""))) is not None:
        return "select" if len(names) > 1 else "hidden", {_encode(name): Text.verbatim(name) for name in names}
    if own.get("widget") in ("prior", "json", "hidden"):
        return own["widget"], _PRIORS
    kinds = {"pair" if _is_pair(form) else form.get("type") for form in forms}
    if values := _options(forms):
        return "select", labelled(values)
    if kinds == {"boolean"}:
        return "select", {"true": _("Yes"), "false": _("No")}
    if kinds <= {"number", "integer", "pair"}:
        return "range" if "pair" in kinds else "number", {}
    if kinds == {"array"}:
        items = list(_alternatives(forms[0].get("items", {}), shared))
        if values := _options(items):
            return "checks", labelled(values)
        if len(items) == 1 and "properties" in items[0]:
            return "rows", {}
        if (types := {item.get("type") for item in items}) <= {"number", "integer"} or types == {"string"}:
            return "lines" if types == {"string"} else "numbers", {}
    if len(forms) == 1 and "properties" in forms[0]:
        return "group", {}
    return "text" if kinds == {"string"} else "json", {}


def _options(forms: list[Schema]) -> list[Any]:
    if all("enum" in form or "const" in form for form in forms):
        return [value for form in forms for value in form.get("enum", [form.get("const")])]
    return []


def _is_pair(form: Schema) -> bool:
    items = form.get("prefixItems") or [form.get("items", {})]
    return form.get("minItems") == form.get("maxItems") == 2 and all(
        i.get("type") in ("number", "integer") for i in items
    )


def _encode(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def filled(fields: Sequence[Input], settings: Mapping[str, Any]) -> Values:
    """Settings as the values of a form, to start from an earlier run."""
    pairs: list[tuple[str, Any]] = []
    for each in fields:
        if (value := settings.get(each.key)) is None:
            continue
        if each.widget == "group":
            pairs += filled(each.members, value).multi_items()
            continue
        if each.widget == "rows":
            for row in value:
                cells = filled(each.members, row)
                pairs += [(member.name, cells.get(member.name, "")) for member in each.members]
            continue
        if each.widget in ("numbers", "lines"):
            pairs.append((each.name, ("\n" if each.widget == "lines" else " ").join(map(str, value))))
            continue
        if each.widget == "prior":
            # A plain number is a value that is fixed.
            prior = value if isinstance(value, dict) else {"fixed": value}
            kind, value = next((kind, numbers) for kind, numbers in prior.items() if numbers is not None)
            pairs.append((f"{each.name}.kind", kind))
        listed = value if isinstance(value, list) and each.widget != "json" else [value]
        pairs += [(each.name, item if each.widget == "text" else _encode(item)) for item in listed]
    return ImmutableMultiDict(pairs)


def read(fields: Sequence[Input], form: Values) -> dict[str, Any]:
    """The settings that a posted form gives. The model checks them afterwards."""
    return {each.key: value for each in fields if (value := _value(each, form)) is not None}


def _value(each: Input, form: Values) -> Any:
    if each.widget == "group":
        members = read(each.members, form)
        return (each.default or {}) | members if members else None
    if each.widget == "rows":
        names = [member.name for member in each.members]
        rows = [
            ImmutableMultiDict(list(zip(names, cells, strict=True)))
            for cells in zip_longest(*map(form.getlist, names), fillvalue="")
        ]
        return [row for cells in rows if (row := read(each.members, cells))] or None
    typed = [text for value in form.getlist(each.name) if (text := str(value).strip())]
    kind = form.get(f"{each.name}.kind")
    if not typed and not kind:
        return None
    if each.widget == "text":
        return typed[0]
    if each.widget == "lines":
        return [line.strip() for line in typed[0].splitlines() if line.strip()]
    if each.widget == "numbers":
        # A comma inside a number could mean thousands, decimals or two numbers, so it is refused.
        return [_decode(each, text.rstrip(",")) for text in re.findall(r"[^\s;]+", typed[0])]
    values = [_decode(each, text) for text in typed]
    if each.widget == "prior":
        if not kind or len(values) != (1 if kind == "fixed" else 2):
            raise InputError(_("“{title}”: choose a distribution and give each of its numbers.", title=each.title))
        return {str(kind): values[0] if kind == "fixed" else values}
    if each.widget == "range" and len(values) == 1 and not each.single:
        raise InputError(_("“{title}”: give both ends of the range, or neither.", title=each.title))
    return values if each.widget == "checks" or len(values) > 1 else values[0]


def _decode(each: Input, text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        try:
            return float(text)  # Browsers send ".5", which JSON does not allow.
        except ValueError:
            place = {"title": each.title, "text": text[:80]}
            raise InputError(_("“{title}”: “{text}” cannot be read. Write numbers like 1234.5.", **place)) from None
