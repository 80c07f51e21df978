"""A real server behind a proxy that ends TLS and takes a path prefix off, used as the docs say."""

import http.client
import os
import re
import shutil
import ssl
import subprocess
import threading
from contextlib import closing
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_address
from pathlib import Path
from types import SimpleNamespace

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from playwright.sync_api import expect

from app.platform.database import now
from app.platform.settings import Settings
from tests.support.browser import PHONE, overflows, watched_page
from tests.support.clients import PASSWORD, add_stock, ok
from tests.support.processes import Installation
from tests.support.site import Site

ROOT, PREFIX, VISITOR = Path(__file__).parents[2], "/fisheries", "192.0.2.7"


def certificate(path):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=Test proxy")
    made = x509.CertificateBuilder(name, name, key.public_key(), 1, now() - timedelta(1), now() + timedelta(1))
    made = made.add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), critical=False)
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(made.sign(key, hashes.SHA256()).public_bytes(pem) + private)
    return path


class Proxy(BaseHTTPRequestHandler):
    def forward(self):
        if not self.path.startswith(f"{PREFIX}/"):
            self.send_error(404)
            return
        headers = {name: value for name, value in self.headers.items() if name != "Host"} | {"X-Forwarded-For": VISITOR}
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        with closing(http.client.HTTPConnection("127.0.0.1", self.server.behind)) as behind:
            behind.request(self.command, self.path.removeprefix(PREFIX), body, headers)
            reply = behind.getresponse()
            self.send_response_only(reply.status)
            for name, value in reply.getheaders():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(reply.read())

    do_GET = do_POST = do_PATCH = forward  # noqa: N815


@pytest.fixture(scope="module")
def deployed(tmp_path_factory):
    folder, tls = tmp_path_factory.mktemp("deployed"), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(pem := certificate(folder / "proxy.pem"))
    with ThreadingHTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        proxy.socket = tls.wrap_socket(proxy.socket, server_side=True, do_handshake_on_connect=False)
        url = f"https://127.0.0.1:{proxy.server_port}{PREFIX}"
        with closing(Installation(folder, public_url=url, concurrency=1, warm_methods="[]")) as server:
            proxy.behind = server.serve().port
            threading.Thread(target=proxy.serve_forever, daemon=True).start()
            yield SimpleNamespace(url=url, pem=pem, server=server)
            proxy.shutdown()


def test_a_new_administrator_gets_from_the_printed_link_to_a_working_token(deployed, browser):
    page, faults = watched_page(browser, ignore_https_errors=True, viewport=PHONE)
    page.goto(re.search(r"https://\S+/setup/[\w-]+", deployed.server.web.log.read_text())[0])
    for name, value in {"name": "Ana", "email": "ana@example.org", "password": PASSWORD}.items():
        page.fill(f"[name={name}]", value)
    page.click("main button.primary")
    page.wait_for_url(f"{deployed.url}/")
    (cookie,) = page.context.cookies()
    assert [cookie[name] for name in ("secure", "httpOnly", "sameSite", "path")] == [True, True, "Lax", PREFIX]

    page.get_by_role("button", name="Menu").click()
    page.click(f".top-bar a[href='{PREFIX}/account']")
    page.get_by_label("What it is for").fill("My script")
    page.get_by_role("button", name="Make the token").click()
    token = {"Authorization": f"Bearer {page.input_value('#secret')}"}
    expect(page.locator("pre")).to_contain_text(f"{deployed.url}/api/v1/stocks")
    me = page.request.get(f"{deployed.url}/api/v1/me", headers=token)
    assert (me.json()["name"], "strict-transport-security" in me.headers) == ("Ana (My script)", True)

    page.goto(f"{deployed.url}/audit")
    expect(page.get_by_role("row").filter(has_text="My script")).to_contain_text(VISITOR)
    assert not overflows(page)

    page.goto(f"{deployed.url}/docs")
    page.click("#operations-access-get_me .opblock-summary-control")
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"admin"')
    page.context.close()
    assert faults == []


@pytest.mark.slow
@pytest.mark.skipif(not all(map(shutil.which, ("bash", "curl", "jq"))), reason="the examples need bash, curl and jq")
def test_the_examples_in_the_docs_work(deployed):
    examples = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/administrators/api.md").read_text(), re.DOTALL)
    client = deployed.server.client()
    given = {"API": f"{deployed.url}/api/v1", "TOKEN": client.headers["Authorization"].split()[1]}
    environment = {"PATH": os.environ["PATH"], "CURL_CA_BUNDLE": str(deployed.pem), **given}
    done = subprocess.run(
        ["bash", "-euxc", "\n".join(examples)], cwd=ROOT, env=environment, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stderr[-2000:] + done.stdout[-2000:]
    assert '"p_green"' in done.stdout
    assert [run["method"] for run in ok(client.get("/api/v1/runs"))["items"]] == ["production", *["assessment"] * 2]


@pytest.mark.parametrize("kept", [PREFIX, ""])
def test_the_proxy_may_keep_the_prefix_or_take_it_off(site, kept):
    with closing(Site(Settings(data_dir=site.settings.data_dir, public_url=f"https://example.org{PREFIX}/"))) as site:
        add_stock(site.manager, "cod"), add_stock(site.manager, "hake")
        assert (
            ok(site.manager.get(f"{kept}/api/v1/stocks?limit=1"))["next"] == f"{PREFIX}/api/v1/stocks?limit=1&after=1"
        )
        assert site.client().get(f"{kept}/static/page.js").is_success
        refused = site.client().get(f"{kept}/account", follow_redirects=False)
        assert refused.headers["location"] == f"{PREFIX}/sign-in?next=%2Ffisheries%2Faccount"
