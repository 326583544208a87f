"""A program: the real UM-Bridge server with a few linear models. It prints its port."""

import socket

import numpy as np
import umbridge
from aiohttp import web

MATRIX = np.random.default_rng(0).uniform(-1, 1, (14, 9))


class Linear(umbridge.Model):
    def __init__(self, name, inputs=(9,), gradient=True):
        super().__init__(name)
        self.inputs, self.has_gradient = list(inputs), gradient

    def get_input_sizes(self, config):
        return self.inputs

    def get_output_sizes(self, config):
        return [14]

    def __call__(self, parameters, config):
        return [(config.get("scale", 1) * MATRIX @ parameters[0]).tolist()]

    def gradient(self, out_wrt, in_wrt, parameters, sens, config):
        return (config.get("scale", 1) * MATRIX.T @ sens).tolist()

    def supports_evaluate(self):
        return True

    def supports_gradient(self):
        return self.has_gradient


if __name__ == "__main__":
    listener, run_app = socket.create_server(("127.0.0.1", 0)), web.run_app
    web.run_app = lambda app, port: run_app(app, sock=listener, print=None)  # by itself it listens on every interface
    print(listener.getsockname()[1], flush=True)
    unfit = [Linear("forward", gradient=False), Linear("pair", inputs=(4, 5)), Linear("huge", inputs=(10**9,))]
    umbridge.serve_models([Linear("game"), *unfit])
