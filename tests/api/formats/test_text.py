"""Encodings and line ends, which every format of text shares; and what is peculiar to JSON."""

import json

import numpy as np
import pytest

from tests.api.formats.support import read, refusal, warns

GAME = [[3, -1], [-2, 1]]
TEXTS = {
    "json": '{"matrix": [[3, -1],\n[-2, 1]],\n"row_labels": ["Bär", "€"]}\n',
    "csv": ",l,r\nBär,3,-1\n€,-2,1\n",
    "mtx": "%%MatrixMarket matrix array real general\n% Bär\n2 2\n3\n-2\n-1\n1\n",
    "nfg": 'NFG 1 R "" { "1" "2" }\n{ { "Bär" "€" } { "l" "r" } }\n\n3 -3 -2 2 -1 1 1 -1\n',
    "libsvm": "# Bär\n+1 1:3 2:-1\n-1 1:-2 2:1\n",
}
ENCODINGS = [
    *[(mark, name) for mark in ("", "\ufeff") for name in ("utf-8", "utf-16-le", "utf-16-be")],
    ("\ufeff", "utf-32-le"),
    ("", "cp1252"),
]


@pytest.mark.parametrize("kind", TEXTS)
def test_any_encoding_and_line_end(api, kind):
    for (mark, encoding), end in zip(ENCODINGS * 3, ["\n", "\r\n", "\r"] * len(ENCODINGS), strict=True):
        seen = read(api, (mark + TEXTS[kind].replace("\n", end)).encode(encoding), GAME)
        assert kind in ("mtx", "libsvm") or seen["row_labels"] == ["Bär", "€"]
        assert warns(seen, "encoding") == (not mark and encoding != "utf-8")


def test_a_named_encoding(api):
    seen = read(api, ",l,r\nЛиса,3,-1\nСова,-2,1\n".encode("cp1251"), GAME, encoding="windows-1251")
    assert seen["row_labels"] == ["Лиса", "Сова"] and not seen["warnings"]
    assert refusal(api, "1,2\n", 422, encoding="klingon")["pointer"] == "/encoding"


@pytest.mark.parametrize(
    ("body", "line"),
    [
        ("1,2\n3,4".encode("utf-16")[:-1], 2),
        (",l\nBär,1\nWölfe,2\n".encode() + b"\xff,3\n", 4),
        (b"1\n" * 3000 + b"\0", 3001),
    ],
    ids=["half a character", "a stray byte", "a NUL"],
)
def test_damaged_text_is_refused_with_its_line(api, body, line):
    assert refusal(api, body, 400, "invalid_encoding")["line"] == line


def test_every_double_arrives_exactly(api):
    matrix = np.random.default_rng(0).integers(0, 0x7FE << 52, (20, 20)).view(float)
    read(api, json.dumps(matrix.tolist()), matrix)
    read(api, "\n".join(",".join(f"{value:.18e}" for value in row) for row in matrix), matrix)
    read(api, "[[12345678901234567890123, 5e-324, -0, 1E+2]]", [[12345678901234567890123.0, 5e-324, 0, 100]])


def test_sparse_json_adds_repeats(api):
    sparse = {"values": [1, 2, 5], "shape": [2, 3], "rows": [1, 1, 0], "columns": [1, 1, 0]}
    for body in (sparse, {"matrix": sparse}):
        read(api, json.dumps(body), [[5, 0, 0], [0, 3, 0]])
    read(api, json.dumps(sparse), [[5, 0], [0, 3], [0, 0]], transpose="true")


@pytest.mark.parametrize(
    ("body", "status", "pointer"),
    [
        ('{"matrix": [[1, 2], [3]]}', 422, "/matrix/1"),
        ('{"matrix": [[1, null]]}', 422, "/matrix/0/1"),
        ('{"matrix": [[1, "2"]]}', 422, "/matrix/0/1"),
        ('{"matrix": [[1, true]]}', 422, "/matrix/0/1"),
        ('{"matrix": [[1, 1e999]]}', 422, "/matrix/0/1"),
        ('{"matrix": [[[1, -1]]]}', 422, "/matrix/0/0"),
        ('{"matrix": [1, 2]}', 422, "/matrix/0"),
        ('{"matrix": [[]]}', 422, "/matrix"),
        ('{"matrix": [[1]], "matrix": [[2]]}', 422, "/matrix"),
        ('{"matrix": [[1]], "epsilonn": 1}', 422, "/epsilonn"),
        ('{"matrix": [[1]], "row_labels": ["a", "b"]}', 422, "/row_labels"),
        ('{"shape": [2, 2], "rows": [2], "columns": [0], "values": [1]}', 422, "/rows/0"),
        ('{"shape": [2, 2], "rows": [0], "columns": [0.5], "values": [1]}', 422, "/columns/0"),
        ('{"matrix": [[1, -Infinity]]}', 400, "/matrix/0/1"),
        ('{"matrix": [[1, 2,]]}', 400, "/matrix/0/2"),
        ('{"matrix": [[1 2]]}', 400, "/matrix/0/1"),
        ('{"matrix": [[1, 2], [3, 4', 400, "/matrix/1/2"),
    ],
)
def test_bad_json_is_pointed_at(api, body, status, pointer):
    assert refusal(api, body, status)["pointer"] == pointer


def test_a_fault_of_syntax_has_its_line_and_column(api):
    error = refusal(api, '{"name": "é",\r\n "row_labels": ["ü" "b"]}', 400, "invalid_json")
    assert (error["line"], error["column"]) == (2, 21)
    refusal(api, "[[1]]\n[[2]]", 400, "invalid_json")
