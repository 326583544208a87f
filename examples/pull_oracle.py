"""Solves a game of hide and seek as a pull oracle, which needs no open port: python examples/pull_oracle.py [URL]"""

import sys

import numpy as np
import requests

# A seeker in cell i finds a hider in cell j with the chance SIGHT[i - j] * EXPOSURE[j]. A is never written down.
SIGHT, EXPOSURE = np.exp(-(np.linspace(-4, 4, 801) ** 2)), np.linspace(0.5, 1, 1000)

saddle, session = sys.argv[1] if sys.argv[1:] else "http://127.0.0.1:8080", requests.Session()
answer = session.post(f"{saddle}/v1/jobs", json={"oracle": {"pull": True, "shape": [1000, 1000]}, "epsilon": 1e-5})
answer.raise_for_status()
job = saddle + answer.headers["Location"]

while answer.status_code != 410:  # which says that the job has ended
    answer.raise_for_status()
    if answer.status_code != 200:  # no query yet
        answer = session.get(f"{job}/query?wait=30")
        continue
    query = answer.json()
    reply = {"seq": query["seq"]}
    if "x" in query:
        reply["Ax"] = np.convolve(EXPOSURE * query["x"], SIGHT, "same").tolist()
    if "y" in query:
        reply["ATy"] = (EXPOSURE * np.convolve(query["y"], SIGHT, "same")).tolist()
    answer = session.post(f"{job}/reply?wait=30", json=reply)

ended = session.get(job).json()
if ended["error"]:
    sys.exit(ended["error"]["detail"])
print("{status}: the hider is found with the chance {value:.4f}, after {oracle_calls} calls".format(**ended["result"]))
