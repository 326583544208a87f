"""Gambit's .nfg, with payoffs and with outcomes."""

import pytest

from tests.api.formats.support import read, refusal, warns

OPENING = 'NFG 1 R "A \\"game\\" { }" { "Us" "Them" }\n'


def test_the_first_players_strategy_changes_fastest(api):
    seen = read(api, OPENING + "{ 2 3 }\n\n1 -1 2 -2 1/3 -1/3 .5 -0.5 5e1 -50 -6 6\n", [[1, 1 / 3, 50], [2, 0.5, -6]])
    assert seen["warnings"] == [] and "row_labels" not in seen


def test_outcomes_with_names_and_the_null_outcome(api):
    names = '{ { "up" "say \\"down\\"" }\n{ "l" "m" "r" }\n}\n"A comment\nof two lines"\n'
    seen = read(
        api, OPENING + names + '{\n{ "win" 2, -2 }\n{ "" -1/2 1/2}\n}\n1 2 0 1 2 2', [[2, 0, -0.5], [-0.5, 2, -0.5]]
    )
    assert (seen["row_labels"], seen["column_labels"]) == (["up", 'say "down"'], ["l", "m", "r"])


def test_a_constant_sum_is_warned_of(api):
    assert warns(read(api, OPENING + "{2 1} 0.1 0.2 0.3 0", [[0.1], [0.3]]), "add up to 0.3")


@pytest.mark.parametrize(
    ("text", "status", "cause"),
    [
        ("{2 1} 1 -1 2 -1", 422, "(2, 1)"),
        ("{2 1} 1e-12 -1e-12 2e-12 -1e-12", 422, "not zero-sum"),
        ("{3 1} 1e20 -1e20 1 1 5 7", 422, "(3, 1)"),
        ('{2 1} { { "" 3, 2 } } 1 0', 422, "not zero-sum"),
        ("{2 1} 1 -1 2", 400, "too few"),
        ("{2 1} 1 -1 2 -2 3 -3", 400, "too many"),
        ('{2 1} { { "" 1, -1 } } 1 2', 400, "no outcome 2"),
        ('{2 1} { { "" 1,5, -1,5 } } 1 1', 400, "two payoffs"),
        ("{1 1} 1,5 -1,5", 400, "1,5"),
        ("{1 1} 1/0 1", 422, "infinite"),
        ("{0 1}", 422, "empty"),
        ('{ { "a } }', 400, "never closed"),
    ],
)
def test_a_fault_is_named(api, text, status, cause):
    assert cause in refusal(api, OPENING + text, status)["detail"]


def test_three_players_are_refused(api):
    assert "3 players" in refusal(api, 'NFG 1 R "" {"a" "b" "c"} {1 1 1} 0 0 0', 422, "unsupported_game")["detail"]
