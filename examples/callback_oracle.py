"""Serves a game of hide and seek as a callback oracle: python examples/callback_oracle.py [PORT]"""

import json
import sys
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np

# A seeker in cell i finds a hider in cell j with the chance SIGHT[i - j] * EXPOSURE[j]. A is never written down.
SIGHT, EXPOSURE = np.exp(-(np.linspace(-4, 4, 801) ** 2)), np.linspace(0.5, 1, 1000)


class Oracle(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"  # keeps the connection open
    disable_nagle_algorithm = True  # sets TCP_NODELAY

    def do_POST(self) -> None:
        query, reply = json.loads(self.rfile.read(int(self.headers["Content-Length"]))), {}
        if "x" in query:
            reply["Ax"] = np.convolve(EXPOSURE * query["x"], SIGHT, "same").tolist()
        if "y" in query:
            reply["ATy"] = (EXPOSURE * np.convolve(query["y"], SIGHT, "same")).tolist()
        body = json.dumps(reply).encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


server = ThreadingHTTPServer(("127.0.0.1", int(sys.argv[1]) if sys.argv[1:] else 9000), Oracle)
print(json.dumps({"oracle": {"url": f"http://127.0.0.1:{server.server_port}/", "shape": [1000, 1000]}}), flush=True)
server.serve_forever()
