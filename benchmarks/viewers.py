"""Simulated: trips with 50 viewers on the stream, of whom one never reads. All run on this machine."""

import json
import selectors
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from itertools import cycle

import httpx
import numpy as np
import psutil
from prometheus_client.parser import text_string_to_metric_families
from websockets.client import ClientProtocol
from websockets.uri import parse_uri

from benchmarks.harness import Figures, Options, print_table, serving
from testbed.server import Server


def run(options: Options) -> None:
    print_table([_watched(viewers, 20 if options.quick else seconds) for viewers, seconds in ((0, 60), (50, 180))])


def _watched(viewers: int, seconds: float) -> Figures:
    with serving() as server, ExitStack() as held:
        server.wait_until_ready()
        tokens = [server.token("viewer")["token"] for _ in range(viewers)]
        crowd = subprocess.Popen(
            [sys.executable, "-m", __name__, server.url, *tokens], env={"PYTHONPATH": ":".join(sys.path)}
        )
        held.callback(crowd.kill)
        processes, places = (psutil.Process(server.process.pid), server.worker), cycle(("Study", "Kitchen"))
        while _metric(server, "gazeway_streams") < viewers:
            time.sleep(0.1)
        time.sleep(1)
        held.enter_context(server.heartbeats())
        frames, began, first_cycle = held.enter_context(server.stream()), time.time(), _metric(server, "gazeway_cycles")
        lateness, memory, slowest, fewest = [], [], 0.0, viewers
        while time.time() < began + seconds:
            frame = json.loads(frames.recv())
            lateness.append(time.time() - frame["time"])
            slowest, fewest = max(slowest, frame["cycle_seconds"]), min(fewest, frame["dashboards"])
            if len(lateness) % 40 == 0:
                memory.append(sum(process.memory_info().rss for process in processes) / 1e6)
                if frame["status"] == "ready":
                    server.api.post("/trips", json={"place": next(places)})
        rate = (_metric(server, "gazeway_cycles") - first_cycle) / (time.time() - began)
    median, p99 = 1000 * np.percentile(lateness, [50, 99])
    timing = {"loop_hz": rate, "worst_cycle_ms": 1000 * slowest, "late_median_ms": median, "late_p99_ms": p99}
    sizes = {"mb_after_a_third": memory[len(memory) // 3], "mb_at_the_end": memory[-1]}
    return {"viewers": viewers, "fewest_at_once": fewest, "frames_a_second": len(lateness) / seconds, **timing, **sizes}


def _metric(server: Server, name: str) -> float:
    families = text_string_to_metric_families(httpx.get(f"{server.url}/metrics", trust_env=False).text)
    return next(family.samples[0].value for family in families if family.name == name)


def _be_the_crowd(url: str, tokens: list[str]) -> None:
    """The server hangs up on whoever answers no ping for 40 s, so the one who never reads comes back every 30 s."""

    def join(token: str) -> tuple[socket.socket, ClientProtocol]:
        address = parse_uri(f"{url.replace('http', 'ws')}/api/v1/stream?dashboard")
        line, protocol = socket.create_connection((address.host, address.port)), ClientProtocol(address)
        (request := protocol.connect()).headers["Authorization"] = f"Bearer {token}"
        protocol.send_request(request)
        line.sendall(b"".join(protocol.data_to_send()))
        return line, protocol

    readers, deaf, rejoin_at = selectors.DefaultSelector(), [], 0.0
    for token in tokens[1:]:
        line, protocol = join(token)
        readers.register(line, selectors.EVENT_READ, protocol)
    while tokens:
        if time.monotonic() > rejoin_at:
            deaf, rejoin_at = [*deaf[-1:], join(tokens[0])], time.monotonic() + 30
        for key, _ in readers.select(1):
            key.data.receive_data(key.fileobj.recv(1 << 20))
            key.data.events_received()
            for answer in key.data.data_to_send():
                key.fileobj.sendall(answer)


if __name__ == "__main__":
    _be_the_crowd(sys.argv[1], sys.argv[2:])
