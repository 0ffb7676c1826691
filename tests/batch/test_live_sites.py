"""A live site is fetched on every run, and assessed only when the answer differs."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

START = "2026-03-01"
CLOCK = """
import numpy, headrace.records.services.cache as cache
cache.now = lambda: numpy.datetime64("2026-03-04T12:00:00")
"""


class Currents(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        speed = self.server.speed
        rows = [{"t": f"{START} {h:02}:00", "s": speed, "d": "90", "b": "4"} for h in range(6)]
        self.send_response(200 if speed else 503)
        self.send_header("Retry-After", "3600")
        self.end_headers()
        self.wfile.write(json.dumps({"data": rows} if speed else {}).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def service():
    with HTTPServer(("127.0.0.1", 0), Currents) as server:
        server.requests, server.speed = 0, "100"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def test_new_data_and_a_dead_feed_are_both_noticed(project, service):
    site = project.site("a.yaml", f"{{noaa: s08010, bin: 4, start: {START}}}")

    def run():
        address = f"http://127.0.0.1:{service.server_port}"
        return project.run(
            site, "--quiet", prelude=CLOCK, HEADRACE_NOAA_URL=address, NO_PROXY="127.0.0.1"
        )

    run()
    asked = service.requests
    run()
    assert service.requests > asked
    assert len(project.history("a")) == 1

    service.speed = "150"
    run()
    assert project.causes("a") == ["The velocity from NOAA station s08010, bin 4 changed."]
    assert project.summary("a")["resource"]["mean_speed_m_s"] == pytest.approx(1.5)

    service.speed = None
    assert "NOAA station s08010" in run().stderr
    assert "Needs attention" in project.index()
    service.speed = "150"
    assert "NOAA" not in run().stderr
    assert "Needs attention" not in project.index()
