"""A client that checks each reply against the API's specification."""

import io
import json
from typing import NamedTuple

import numpy as np
import requests

from tests.harness import contract

EVENT_SCHEMAS = {"progress": "Progress", "end": "Job", "gone": "Problem"}


class Event(NamedTuple):
    id: str
    name: str
    data: dict


def npy(matrix):
    file = io.BytesIO()
    np.save(file, matrix)
    return file.getvalue()


def problem(reply, status, code=None):
    """Checks that a reply is this refusal, and gives its document."""
    assert reply.status_code == status, reply.text
    document = reply.json()
    assert document["status"] == status and code in (None, document["code"]), document
    return document


def _read_events(reply):
    fields = {}
    with reply:
        for line in reply.iter_lines(chunk_size=None):
            name, _, value = line.decode().partition(": ")
            if name:
                fields[name] = value
            elif not line and fields:
                event = Event(fields.get("id"), fields["event"], json.loads(fields["data"]))
                contract.validate(event.data, EVENT_SCHEMAS[event.name])
                yield event
                fields = {}


class Client(requests.Session):
    """A requests.Session whose paths are the daemon's. Use one in each thread."""

    def __init__(self, url, key=None):
        super().__init__()
        self.url = url
        self.trust_env = False
        if key:
            self.headers["Authorization"] = f"Bearer {key}"

    def request(self, method, path, **arguments):
        arguments.setdefault("timeout", 120)
        reply = super().request(method, self.url + path, **arguments)
        contract.check_reply(reply)
        return reply

    def post_job(self, source=None, wait=None, headers=None, **options):
        """The source is a file's bytes, or a matrix for a JSON request, or None beside `matrix_id` or `oracle`."""
        if isinstance(source, bytes):
            return self.post("/v1/jobs", data=source, params={"wait": wait, **options}, headers=headers)
        if source is not None:
            options["matrix"] = source.tolist() if isinstance(source, np.ndarray) else source
        return self.post("/v1/jobs", json=options, params={"wait": wait}, headers=headers)

    def submit(self, source=None, **options):
        """Gives the new job's id."""
        return self._expect(202, self.post_job(source, **options))["id"]

    def solve(self, source=None, **options):
        """Gives the ended job."""
        return self._expect(200, self.post_job(source, wait=100, **options))

    def job(self, job_id, **parameters):
        return self._expect(200, self.get(f"/v1/jobs/{job_id}", params=parameters))

    def finish(self, job_id):
        job = self.job(job_id, wait=100)
        assert job["finished_at"], job
        return job

    def cancel(self, job_id):
        return self._expect(200, self.post(f"/v1/jobs/{job_id}/cancel", params={"wait": 60}))

    def store(self, source, **parameters):
        """Gives the new matrix's id."""
        body = source if isinstance(source, bytes) else npy(np.asarray(source))
        return self._expect(201, self.post("/v1/matrices", data=body, params=parameters))["id"]

    def events(self, job_id, **arguments):
        """Opens the stream at once, and gives an iterator of Event."""
        reply = self.get(f"/v1/jobs/{job_id}/events", stream=True, **arguments)
        assert reply.status_code == 200, reply.text
        return _read_events(reply)

    def await_progress(self, job_id):
        """Returns once the job has shown its first progress."""
        assert next(self.events(job_id)).name == "progress"

    def metrics(self):
        lines = self.get("/metrics").text.splitlines()
        return {name: float(value) for name, value in (line.rsplit(" ", 1) for line in lines if line[0] != "#")}

    @staticmethod
    def _expect(status, reply):
        assert reply.status_code == status, reply.text
        return reply.json()
