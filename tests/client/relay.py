"""A TCP relay on loopback, between a client and the daemon, that can lose replies."""

import contextlib
import select
import socket
import socketserver
import threading


class Relay(socketserver.ThreadingTCPServer):
    """`lose(request, data)` sees each piece of a reply, with the start of its request. If it gives True, the piece is
    dropped and the connection cut."""

    daemon_threads = True

    def __init__(self, port):
        super().__init__(("127.0.0.1", 0), None)
        self.target = port
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        self.lose = lambda request, data: False
        self.lost = 0
        self.requests = []  # the start of each
        self.tls = None  # an SSLContext, to speak HTTPS to the client
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def lose_first(self, count, start):
        self.lose = lambda request, data: request.startswith(start) and self.lost < count

    def has_seen(self, start):
        return any(request.startswith(start) for request in self.requests)

    def get_request(self):
        near, address = super().get_request()
        return self.tls.wrap_socket(near, server_side=True) if self.tls else near, address

    def finish_request(self, near, address):
        request, replied = b"", True
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", self.target)) as far:
            for end in (near, far):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := (source := select.select([near, far], [], [])[0][0]).recv(1 << 16):
                if source is near and replied:
                    self.requests.append(request := data)
                replied = source is far
                if replied and self.lose(request, data):
                    self.lost += 1
                    return
                (near if replied else far).sendall(data)

    def close(self):
        self.shutdown()
        self.server_close()
