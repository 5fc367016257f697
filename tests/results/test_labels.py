"""A total is called a day's only if the horizon has 24 hours."""

import re

import pytest

import frp_decomp as frp
from frp_decomp.cli import display
from frp_decomp.cli import sweep as sweep_command
from frp_decomp.horizon_words import HorizonWords
from tests.command import saved
from tests.systems import case_dict, line, unit

# "Day-ahead" is a market, and "day_ahead" a key.
A_DAY = re.compile(r"(?<![\w-])days?(?![\w-]| ahead)", re.IGNORECASE)
OPTIONS = {"scenarios": 1, "realizations": 2, "sigma": 0, "intervals_per_hour": 1}


def content(hours):
    """Each hour costs 30 MW at 10 $/MWh and 20 MW at 20 $/MWh."""
    units = [unit(), unit(bus="b2", price=20)]
    return case_dict({"b1": [0] * hours, "b2": [50] * hours}, units, [line("b1", "b2", 30)])


def test_a_longer_horizon_is_never_called_a_day(tmp_path, capsys):
    settings = frp.Settings(**OPTIONS | {"sigma": 1e-7}, methods="damc-wo,damc-95")
    result = frp.run_study(frp.load_case(content(30)), settings)
    display.results(result.summary, None)
    terminal = capsys.readouterr().out
    assert "Means per 30 h" in terminal and "21,000" in terminal
    frp.write_report(result, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    text = re.sub(r"<script.*?</script>", "", page, flags=re.DOTALL).replace("other days", "")
    assert "Mean per 30 h" in text and "(h/30 h)" in text
    assert A_DAY.findall(terminal + text) == []
    assert "/day" not in page.replace("\\u002f", "/")


def test_a_sweep_names_its_horizon(tmp_path, capsys):
    case, flags = str(saved(content(3), tmp_path / "case.json")), OPTIONS | {"methods": "damc-wo"}
    collected = sweep_command.run_with_flags(
        case, {"seed": [1]}, tmp_path / "s", flags, resume=False
    )
    sweep_command._show(collected, tmp_path)
    assert (collected.rows[0]["hours"], collected.rows[0]["cost_usd_per_day"]) == (
        3,
        pytest.approx(2100),
    )
    assert "Means per 3 h," in capsys.readouterr().out
    assert "$ per 3 h" in (tmp_path / "s/sweep.svg").read_text()


@pytest.mark.parametrize(
    ("hours", "each"), [([24, 24], "a day"), ([168], "per 168 h"), ([24, 48], "per realization")]
)
def test_the_words_for_one_horizon_or_several(hours, each):
    assert HorizonWords.of_all(hours).each == each
