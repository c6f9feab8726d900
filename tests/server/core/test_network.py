"""HTTPS, on loopback only: `--lan` is given a host here, and so listens nowhere else."""

import json
import ssl
import stat

import pytest

from kinetar_server.core.errors import ServiceError
from kinetar_server.core.network import addresses, tls
from tests.server.clients import TASK, as_csv, sample_recording, token_of
from tests.support.server import ServerProcess, kinetar
from tests.support.waiting import wait_until

LAN = {"lan": True, "host": "127.0.0.1"}


def trusting(cert):
    """Checks the name too, as a browser would that was told to trust it."""
    context = ssl.create_default_context(cafile=cert)
    context.verify_flags = ssl.VERIFY_X509_PARTIAL_CHAIN
    return context


@pytest.mark.slow
async def test_lan_serves_https_under_a_certificate_that_it_keeps(tmp_path, new_browser):
    cert, file = tmp_path / "data" / "lan.pem", tmp_path / "take.csv"
    file.write_bytes(as_csv(sample_recording().sensors["forearm"]))
    with ServerProcess(tmp_path / "data", **LAN) as server:
        wait_until(lambda: "visit this website" in server.output)
        assert "▄" in server.output
        assert stat.S_IMODE(cert.stat().st_mode) == 0o600
        first = trusting(cert)
        server.stop()
        server.start()
        assert (await new_browser(server.url).http.get("/p", ssl=first)).ok

        link = json.loads(kinetar("patient", "add", "P-1", "--data", server.data, "--json").stdout)
        assert link["link"].startswith(f"{server.url}/p#")
        relay = ("relay", file, "--link", link["link"], "--task", TASK, "--speed", 100)
        assert "--cert" in kinetar(*relay).stderr
        assert kinetar(*relay, "--cert", cert).returncode == 0


@pytest.mark.slow
async def test_the_demo_streams_over_its_own_tls_and_offers_a_patient_s_link(tmp_path, new_browser):
    with ServerProcess(tmp_path / "data", "demo", **LAN) as demo:
        browser, tls_of = new_browser(demo.url), {"ssl": trusting(demo.data / "lan.pem")}
        sign_in = {"token": token_of(demo.printed_link)}
        await browser.request("POST", "/session/link", json=sign_in, **tls_of)
        while not (await browser.request("GET", "/recordings?state=receiving", **tls_of))[1][
            "items"
        ]:
            assert demo.process.poll() is None
        [link] = [word for word in demo.output.split() if "/p#" in word]
        headers = {"Authorization": f"Bearer {token_of(link)}"}
        assert (await browser.request("GET", "/me", headers=headers, **tls_of))[0] == 200


def test_a_certificate_is_made_anew_for_a_new_address_or_a_damaged_file(tmp_path):
    def made_for(*hosts):
        return tls.self_signed_certificate(tmp_path, list(hosts)).read_bytes()

    first = made_for("192.168.1.7", "localhost")
    assert made_for("localhost") == first != made_for("192.168.1.8")
    (tmp_path / tls.SELF_SIGNED_FILE).write_text("damaged")
    assert made_for("localhost").startswith(b"-----BEGIN CERTIFICATE")


def test_the_address_for_phones_is_not_a_virtual_adapter_s():
    own = [("lo", "127.0.0.1"), ("docker0", "172.17.0.1"), ("vboxnet0", "192.168.56.1")]
    assert addresses.best_lan_address([*own, ("wlan0", "10.0.0.7")]) == "10.0.0.7"
    with pytest.raises(ServiceError, match="no network"):
        addresses.best_lan_address([("lo", "127.0.0.1"), ("en0", "169.254.3.4")])


@pytest.mark.slow
async def test_a_site_s_own_certificate_and_key(tmp_path, new_browser):
    pem = tls.self_signed_certificate(tmp_path, ["127.0.0.1"]).read_text()
    cert, key = tmp_path / "site.crt", tmp_path / "site.key"
    cut = pem.index("-----BEGIN PRIVATE")
    cert.write_text(pem[:cut])
    key.write_text(pem[cut:])
    with ServerProcess(tmp_path / "data", cert=cert, key=key) as server:
        assert (await new_browser(server.url).http.get("/healthz", ssl=trusting(cert))).ok
    for options, cause in [
        (("--cert", cert), "add --key"),
        (("--cert", cert, "--key", cert), "no matching pair"),
        (("--key", key), "--cert"),
        (("--cert", cert, "--key", key, "--url", "http://127.0.0.1"), "https://"),
    ]:
        result = kinetar("serve", "--data", tmp_path / "data", "--port", 0, *options)
        assert (result.returncode, cause in result.stderr) == (1, True)


async def test_behind_a_proxy_links_and_origins_are_the_public_ones(own_server):
    public = "https://clinic.example"
    service, browser, _ = await own_server(url=public)
    [cookie] = browser.http.cookie_jar
    headers = {"Origin": public, "Cookie": f"{cookie.key}={cookie.value}"}
    _, made = await browser.request("POST", "/patients", json={"code": "P-2"}, headers=headers)
    assert (cookie["secure"], made["link"].startswith(f"{public}/p#")) == (True, True)
    assert addresses.base_url_for_links(service.settings.model_copy(update={"url": None})) == public
    await (await browser.http.ws_connect("/api/v1/stream", origin=public)).close()
