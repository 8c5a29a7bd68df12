"""The macros of a paper's numbers."""

import json

import pandas as pd
import pytest
from support import write_config

import dlu
import experiments
from experiments.config.schema import NumberOutput
from experiments.report.numbers import as_latex, number_from

DATA = pd.DataFrame(
    {
        "method": ["a", "a", "b"],
        "ratio": [0.41234, 0.5, 1.0],
        "comparisons": [1234567.0, None, -5.0],
        "verdict": ["better", "better", "same"],
    }
)


@pytest.mark.parametrize(
    ("keys", "value", "text"),
    [
        ({"take": "ratio", "pick": {"method": "a"}}, [0.41234, 0.5], "0.412 to 0.500"),
        ({"take": "ratio", "pick": {"method": "b"}}, 1.0, "1.00"),
        ({"take": "ratio", "percent": True}, [0.41234, 1.0], r"41\% to 100\%"),
        ({"take": "comparisons", "pick": {"ratio": 0.41234}}, 1234567, "1,234,567"),
        ({"take": "comparisons", "pick": {"ratio": 0.41234}, "digits": 2}, 1234567, "1,200,000"),
        ({"take": "comparisons", "pick": {"method": "b"}}, -5, r"\ensuremath{-}5"),
        ({"take": "rows", "pick": {"verdict": "better"}}, 2, "2"),
        ({"take": "rows", "pick": {"verdict": "worse"}}, 0, "0"),
        ({"take": "ratio", "factor": 1000}, [412.34, 1000.0], "412 to 1,000"),
        ({"take": "verdict"}, ["better", "same"], "better or same"),
    ],
)
def test_a_number_is_a_value_a_range_a_count_or_a_word(keys, value, text):
    number = number_from(DATA, NumberOutput(kind="versus", **keys), "x")
    assert number.value == pytest.approx(value)
    assert as_latex({"x": number}).endswith(rf"\newcommand{{\x}}{{{text}}}" + "\n")


def test_rows_without_the_value_are_not_left_out_in_silence():
    with pytest.warns(UserWarning, match="1 of 3 rows have no comparisons"):
        number_from(DATA, NumberOutput(kind="versus", take="comparisons"), "x")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"take": "ration"}, "did you mean 'ratio'"),
        ({"take": "rows", "pick": {"verdict": "wins"}}, "no row .* 'wins' .*better; same"),
        ({"take": "comparisons", "pick": {"ratio": 0.5}}, "no row .* has a comparisons"),
    ],
)
def test_a_number_without_a_row_is_an_error(keys, message):
    with pytest.raises(dlu.InputError, match=message):
        number_from(DATA, NumberOutput(kind="versus", **keys), "x")


@pytest.mark.parametrize("name", ["gain2", "my-gain", "endgain", "größe"])
def test_a_name_that_latex_would_refuse_is_refused_before_the_runs(executed, tmp_path, name):
    with pytest.raises(dlu.InputError, match=r"study\.yaml, line \d+: .* cannot name a LaTeX macro"):
        executed.new(tmp_path, numbers={name: {"kind": "summary", "take": "seconds"}})
    assert not executed


@pytest.mark.slow
def test_numbers_follow_the_data_and_are_never_stale(tmp_path):
    numbers = {
        "work": {"kind": "summary", "take": "comparisons"},
        "workOfFive": {"kind": "summary", "where": {"n": 5}, "take": "comparisons"},
    }
    study = {"pairs": "all", "algorithms": "dlu1", "measure": "counts", "numbers": numbers, "tables": ["summary"]}
    out = tmp_path / "out"
    experiments.run(write_config(tmp_path, graphs={"family": "complete", "n": [5, 12]}, **study), out)
    assert json.loads((out / "numbers.json").read_text()) == {"work": [5 * 4 * 3, 12 * 11 * 10], "workOfFive": 60}
    assert r"\newcommand{\work}{60 to 1,320}" in (out / "numbers.tex").read_text()
    with pytest.raises(dlu.InputError, match=r"workOfFive: no run matches .*the runs have n: 6"):
        experiments.run(write_config(tmp_path, graphs={"family": "complete", "n": 6}, **study), out)
    assert json.loads((out / "numbers.json").read_text()) == {"work": 6 * 5 * 4}
    assert "workOfFive" not in (out / "numbers.tex").read_text()
    assert (out / "tables" / "summary.tex").exists()
    with pytest.raises(dlu.InputError, match="workOfFive"):
        experiments.report(out)
