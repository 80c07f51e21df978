import copy
import json

import pytest

from tests.support.clients import ok
from tests.support.compatibility import SNAPSHOT, breaking_changes

RELEASED = json.loads(SNAPSHOT.read_text())
STOCKS = ("paths", "/api/v1/stocks")
NEW, OUT = (("components", "schemas", name) for name in ("NewStock", "StockOut"))
RUN = ("paths", "/api/v1/stocks/{slug}/runs", "post", "requestBody", "content", "application/json", "schema", "anyOf")


def changed(path, change):
    document = node = copy.deepcopy(RELEASED)
    for key in path:
        node = node[key]
    change(node)
    return breaking_changes(RELEASED, document)


def test_the_api_keeps_what_it_promised(site):
    faults = breaking_changes(RELEASED, ok(site.client().get("/api/v1/openapi.json")))
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    ("path", "change", "words"),
    [
        (STOCKS, lambda verbs: verbs.pop("post"), "POST /api/v1/stocks was removed"),
        ((*STOCKS, "post", "responses"), lambda replies: replies.pop("201"), "no longer answers 201"),
        ((*STOCKS, "get", "parameters", 0), lambda each: each.update(required=True), "is now required"),
        ((*STOCKS, "get", "parameters"), lambda listed: listed.pop(0), "was removed"),
        ((*NEW, "required"), lambda names: names.append("public"), ".public is now required"),
        ((*NEW, "properties", "name"), lambda name: name.update(maxLength=20), ".name has a lower maxLength"),
        ((*OUT, "properties"), lambda members: members.pop("description"), ".items[].description was removed"),
        ((*OUT, "required"), lambda names: names.remove("slug"), ".slug may now be absent"),
        ((*OUT, "properties"), lambda m: m.update(name={"anyOf": [m["name"], {"type": "null"}]}), "can now be null"),
        (("components", "schemas", "RunBrief", "properties", "state", "enum"), list.pop, "lost the value 'cancelled'"),
        (RUN, list.pop, "can no longer be {'method'"),
        (("components", "schemas", "TaggingSettings", "properties"), lambda m: m.pop("min_days"), ".settings.min_days"),
    ],
)
def test_a_breaking_change_is_found(path, change, words):
    assert words in "\n".join(changed(path, change))


@pytest.mark.parametrize(
    ("path", "change"),
    [
        (STOCKS, lambda verbs: verbs.update(put=verbs["post"])),
        ((*STOCKS, "get", "parameters"), lambda listed: listed.append({"name": "x", "in": "query", "schema": {}})),
        ((*NEW, "properties"), lambda members: members.update(area={"type": "string"})),
        ((*NEW, "properties", "name"), lambda name: name.update(maxLength=2000)),
        (OUT, lambda out: (out["properties"].update(area={"type": "string"}), out["required"].append("area"))),
        (RUN, lambda forms: forms.insert(0, {"type": "object", "properties": {"method": {"const": "new"}}})),
    ],
)
def test_an_addition_is_allowed(path, change):
    assert changed(path, change) == []
