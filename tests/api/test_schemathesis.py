"""Requests made from the schema, valid and not, get no server error and no reply outside the schema.

CARDUME_TEST_EXAMPLES raises the number of requests to each operation, for a longer search.
"""

import os
from contextlib import closing

import hypothesis
import pytest
import schemathesis
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from app.accounts.settings import AccessSettings
from app.settings import Settings
from tests.support.clients import ok
from tests.support.furnished import SLUG, finished_runs, furnished
from tests.support.site import Site

EXAMPLES = int(os.environ.get("CARDUME_TEST_EXAMPLES", "4"))
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


@pytest.fixture
def site(tmp_path_factory, postgres, cardume, monkeypatch):
    """On PostgreSQL, which refuses more than SQLite does."""
    folder, url = furnished(tmp_path_factory), postgres.new_database()
    assert cardume("backup", folder / "all.zip", "--data-dir", folder).status == 0
    monkeypatch.setenv("CARDUME_DATABASE_URL", url)
    assert cardume("restore", folder / "all.zip").status == 0
    with closing(Site(Settings(data_dir=folder, database_url=url), AccessSettings(requests_per_minute=0))) as made:
        yield made


def test_no_server_error_and_no_reply_outside_the_schema(site):
    client, runs = site.client("admin"), finished_runs(site)
    schema = schemathesis.openapi.from_dict(ok(client.get("/api/v1/openapi.json")))
    schema.validate()
    operations = [each.ok() for each in schema.get_all_operations()]
    faults, served = {}, set()

    def send(case):
        request = case.as_transport_kwargs(base_url="http://testserver")
        request["headers"] = {name: value for name, value in request["headers"].items() if name != "Authorization"}
        if isinstance(request.get("data"), str | bytes):
            request["content"] = request.pop("data")
        request.pop("cookies", None)
        reply = client.request(**request)
        case.validate_response(reply, checks=CHECKS)
        if reply.is_success:
            served.add(case.operation.label)

    # Reads first and removals last, so that each finds the things that it asks for.
    for operation in sorted(operations, key=lambda each: (each.method != "get", each.method == "delete")):
        real = {each.name: 1 for each in operation.path_parameters if each.name.endswith("_id")}
        real |= {"slug": SLUG} if "{slug}" in operation.path else {}
        cases = hypothesis.strategies.one_of(
            operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode
        )

        @hypothesis.settings(max_examples=EXAMPLES, phases=[hypothesis.Phase.generate])
        @hypothesis.given(
            case=cases,
            missing=hypothesis.strategies.integers(0, 5),
            run=hypothesis.strategies.sampled_from(list(runs.values())),
        )
        def search(real, case, missing, run):
            if missing < 5:
                case.path_parameters = case.path_parameters | real | ({"run_id": run} if "run_id" in real else {})
            send(case)

        try:
            search(real)
        except BaseException as fault:
            faults[operation.label] = fault
    assert not faults
