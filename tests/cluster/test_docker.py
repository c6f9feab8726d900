"""What can be checked of docker/ without an engine."""

import asyncio
import shutil
import ssl
import subprocess
from pathlib import Path

import pytest
import yaml

from kinetar import assess
from kinetar_server.core.settings import Settings
from kinetar_server.relay.client import Relay
from kinetar_server.relay.link import Link
from tests.server.clients import TASK, eventually, sample_recording
from tests.server.stores import stored
from tests.support.services import Service, find_program, free_port
from tests.support.waiting import wait_until

DOCKER = Path(__file__).parents[2] / "docker"
FILLED_IN = "KINETAR_DOMAIN=clinic.example\nPOSTGRES_PASSWORD=one\nNATS_TOKEN=two\n"


def compose(folder: Path, file: str, filled_in: str) -> subprocess.CompletedProcess[str]:
    shutil.copytree(DOCKER, folder, dirs_exist_ok=True)
    (folder / ".env").write_text((DOCKER / "example.env").read_text() + filled_in)
    command = [find_program("docker-compose"), "--file", file, "config"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize(("file", "nodes"), [("compose.yaml", 1), ("compose.cluster.yaml", 2)])
def test_a_compose_file_gives_valid_settings_and_opens_only_the_proxy(
    file, nodes, tmp_path, monkeypatch
):
    blank = compose(tmp_path, file, "")
    assert (blank.returncode > 0, ".env" in blank.stderr) == (True, True)
    whole = yaml.safe_load(compose(tmp_path, file, FILLED_IN).stdout)
    services, [network] = whole["services"], whole["networks"]["default"]["ipam"]["config"]
    assert [name for name, service in services.items() if "ports" in service] == ["proxy"]
    ours = {name: each for name, each in services.items() if each["image"] == "kinetar"}
    served = [f"{name}:8000" for name, service in ours.items() if "command" not in service]
    assert (services["proxy"]["environment"]["KINETAR_NODES"].split(), len(served)) == (
        served,
        nodes,
    )
    for service in ours.values():
        given = {key: value for key, value in service["environment"].items() if "KINETAR_" in key}
        known = {f"KINETAR_{name.upper()}" for name in Settings.model_fields}
        assert set(given) - known == {"KINETAR_DOMAIN"}
        for key, value in given.items():
            monkeypatch.setenv(key, value)
        settings = Settings()
        assert (settings.url, str(settings.proxy)) == ("https://clinic.example", network["subnet"])
        assert bool(settings.nats_url) == (nodes > 1)


class Proxy(Service):
    """The Caddyfile itself, moved to loopback and a certificate of Caddy's own."""

    def __init__(self, nodes) -> None:
        super().__init__()
        options = [
            "admin off",
            "default_bind 127.0.0.1",
            "skip_install_trust",
            "auto_https disable_redirects",
            f"http_port {free_port()}",
            f"storage file_system {self.folder}",
        ]
        text = (DOCKER / "Caddyfile").read_text().replace("admin off", "\n".join(options))
        (self.folder / "Caddyfile").write_text(text)
        self.variables = {
            "KINETAR_DOMAIN": f"127.0.0.1:{self.port}",
            "KINETAR_NODES": " ".join(f"127.0.0.1:{node.port}" for node in nodes),
            "XDG_CONFIG_HOME": self.folder,
            "XDG_DATA_HOME": self.folder,
        }

    def command(self) -> list[object]:
        return [
            "env",
            *(f"{k}={v}" for k, v in self.variables.items()),
            find_program("caddy"),
            "run",
        ]


async def test_a_phone_behind_the_proxy_outlasts_its_node_and_no_token_is_logged(
    cluster, new_browser
):
    nodes, _ = [cluster.node(), cluster.node()], cluster.worker()
    patient, breaks = nodes[0].add_patient("P-1"), []
    with Proxy(nodes) as proxy:
        log, url = proxy.folder / "log", f"https://127.0.0.1:{proxy.port}"
        wait_until(lambda: "certificate obtained" in log.read_text())
        cert = proxy.folder / "pki/authorities/local/root.crt"
        link = Link.parse(patient.link.replace(nodes[0].url, url))
        relay = Relay(link, sample_recording(), TASK, cert=cert, on_disconnect=breaks.append)

        def kill_the_phone_s_node():
            wait_until(lambda: stored(nodes[0]))
            for node in nodes:  # The proxy chose one of them.
                node.kill()
                node.start()

        assessment, _ = await asyncio.gather(relay.run(), asyncio.to_thread(kill_the_phone_s_node))
        assert (assessment, bool(breaks)) == (assess(sample_recording(), TASK), True)

        for node in nodes:
            node.kill()
        path, trust = patient.push_url[len(nodes[0].url) :], ssl.create_default_context(cafile=cert)
        assert (await new_browser(url).http.post(path, ssl=trust)).status in (502, 503)
        assert path.rpartition("/")[2] not in log.read_text()


async def test_the_proxy_keeps_a_node_in_service_while_nats_is_away(cluster, new_browser):
    node = cluster.node(metrics_token=(token := "m" * 16))
    cluster.nats.kill()
    node.await_output("(NATS is away)")
    direct = new_browser(node.url).http

    async def fetch_metrics():
        return await (
            await direct.get("/metrics", headers={"Authorization": f"Bearer {token}"})
        ).text()

    with Proxy([node]) as proxy:
        wait_until(lambda: "certificate obtained" in (proxy.folder / "log").read_text())
        await eventually(fetch_metrics, lambda text: 'route="GET /readyz"' in text)
        trust = ssl.create_default_context(cafile=proxy.folder / "pki/authorities/local/root.crt")
        proxied = new_browser(f"https://127.0.0.1:{proxy.port}").http
        assert (await proxied.get("/api/v1/site", ssl=trust)).status == 200
