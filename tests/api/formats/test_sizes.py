"""The limits on size, nesting and decompressed size, and that a refusal costs little memory."""

import gzip
import json
import zlib

import numpy as np
import pytest

from tests.api.formats.support import read, refusal, saved

MIB = 1 << 20
HUGE = 2_000_000_000
HUGE_NPY = saved(np.lib.format.write_array_header_1_0, {"descr": "<f8", "fortran_order": False, "shape": (HUGE, HUGE)})
CLAIMS = [
    (HUGE_NPY + bytes(8), 400),
    (f"%%MatrixMarket matrix array real symmetric\n{HUGE} {HUGE}\n1\n", 400),
    (f"%%MatrixMarket matrix coordinate real general\n9 9 {HUGE**2}\n1 1 1\n", 400),
    (f"%%MatrixMarket matrix coordinate real general\n{HUGE} {HUGE} 1\n1 1 1\n", 413),
    (f"%%MatrixMarket matrix array real general\n{2**64} {2**64}\n1\n", 413),
    (f'NFG 1 R "" {{"a" "b"}} {{{HUGE} {HUGE}}} 1 -1', 400),
    (f"1 1:1\n-1 {HUGE}:1\n", 413),
    (json.dumps({"shape": [HUGE, HUGE], "rows": [0], "columns": [0], "values": [1]}), 413),
]


def bomb(size):
    packer = zlib.compressobj(wbits=31)
    return b"".join(packer.compress(b"0,0\n" * (MIB // 4)) for _ in range(size // MIB)) + packer.flush()


@pytest.mark.plain
def test_refusals_take_little_memory(start):
    daemon = start("--max-body", "48M")
    read(daemon.api, "1,2\n", [[1, 2]])
    before = daemon.memory("VmHWM")
    for body, status in CLAIMS:
        refusal(daemon.api, body, status)
    assert daemon.memory("VmHWM") < before + 4 * MIB

    member = bomb(16 * MIB)
    for body in (bomb(64 * MIB), member * 200, gzip.compress(member * 200)):
        refusal(daemon.api, body, 413, "body_too_large")
    refusal(daemon.api, "[" * 4 * MIB, 400, "invalid_json")
    refusal(daemon.api, "[" + "{}," * MIB + "{}]", 422)
    refusal(daemon.api, '{"oracle": [' + "{}," * MIB + "{}]}", 413)
    assert daemon.memory("VmHWM") < before + 32 * MIB


def test_a_claim_of_a_huge_shape_is_refused(api):
    for body, status in CLAIMS:
        refusal(api, body, status)


def test_nesting_is_limited(api):
    refusal(api, '{"name": ' + "[" * 32 + "]" * 32 + "}", 422, "invalid_option")
    assert "32 deep" in refusal(api, '{"name": ' + "[" * 33 + "]" * 33 + "}", 400, "invalid_json")["detail"]
    refusal(api, gzip.compress(gzip.compress(gzip.compress(b"1"))), 400, "invalid_gzip")


def test_a_matrix_may_not_outgrow_the_memory_limit(start):
    api = start("--max-memory", "4M").api
    for body in ("0,0\n" * 300_000, json.dumps([[0] * 600_000]), saved(np.save, np.zeros((800, 800), "i1"))):
        refusal(api, body, 413, "matrix_too_large")
    refusal(api, bomb(8 * MIB), 413, "body_too_large")


@pytest.mark.plain
def test_a_file_that_compresses_very_well_is_still_read(api):
    assert api.post("/v1/preview", data=bomb(12 * MIB)).json()["shape"] == [3 * MIB, 2]
