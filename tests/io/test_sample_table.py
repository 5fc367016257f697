import gzip
from pathlib import Path

import numpy as np
import pytest

from frp_decomp import Settings
from frp_decomp.cli.options import read_request
from frp_decomp.errors import InputError
from frp_decomp.io.samples.making import make_scenarios
from frp_decomp.io.tables.cells import read_table
from frp_decomp.limits import TABLE
from frp_decomp.results.tables import csv_text
from tests.io.tables import NET_LOAD, WIDE, sample_of, saved, two_buses

HEADER, *ROWS = WIDE.splitlines()
GERMAN = WIDE.replace(",", ";").replace(".", ",")
LONG = """\
bus,scenario,interval,Net load (MW),probability
b2,s10,2,41,75%
b2,s10,1,40,
ZÜRICH,s10,1,1200.5,
Zürich,s10,2,31,
b2,s2,1,20,
b2,s2,2,-21.25,25%
Zürich,s2,1,10.5,
Zürich,s2,2,11,
"""
FORMS = {
    "clean": WIDE,
    "long": LONG,
    "byte-order mark": WIDE.encode("utf-8-sig"),
    "UTF-16": WIDE.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": WIDE.encode("utf-16-be"),
    "decomposed accent": WIDE.replace("ü", "u\u0308"),
    "gzip": gzip.compress(WIDE.encode(), mtime=0),
    "CRLF": WIDE.replace("\n", "\r\n"),
    "CR": WIDE.replace("\n", "\r"),
    "semicolons": WIDE.replace(",", ";"),
    "decimal commas": GERMAN,
    "quoted decimal commas": '"' + GERMAN.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "thousands and a decimal comma": GERMAN.replace("1200,5", "1.200,5"),
    "thousands and a decimal point": WIDE.replace("1200.5", '"1,200.5"'),
    "tabs": WIDE.replace(",", "\t"),
    "sep line": "sep=!\n" + WIDE.replace(",", "!"),
    "spaces and case": "\n".join([" Scenario , INTERVAL,zürich (MW), B2 ,Probability", *ROWS]),
    "empty rows": "\n" + WIDE.replace("\n", "\n\n,,,,\n"),
    "empty columns": "".join(f",{row},,\n" for row in WIDE.splitlines()),
    "rows reversed": "\n".join([HEADER, *ROWS[::-1]]),
    "columns reversed": "\n".join(",".join(row.split(",")[::-1]) for row in WIDE.splitlines()),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_result(tmp_path, form):
    sample = sample_of(tmp_path, FORMS[form])
    assert sample.net_load.tolist() == NET_LOAD
    assert (sample.probability.tolist(), sample.warnings) == ([0.25, 0.75], [])


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (WIDE.encode("cp1252"), "line 1: not UTF-8, so read as Windows-1252 (Western)"),
        ("Loads; July, 2024\n\n" + WIDE, "the header is row 3; what is above it"),
        (WIDE.replace("probability", "probability,Notes"), "the column 'Notes' is not used"),
        ("Scenario,high\n" + WIDE, "the header is row 2"),
        ("Loads, July, 2024\n" + GERMAN, "the header is row 2"),
        (f",{HEADER}\n" + "".join(f"{i},{r}\n" for i, r in enumerate(ROWS)), "row numbers"),
    ],
)
def test_what_is_guessed_or_passed_over_is_named(tmp_path, content, warning):
    sample = sample_of(tmp_path, content)
    assert sample.net_load.tolist() == NET_LOAD
    assert [warning in text for text in sample.warnings] == [True]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "has no rows below the header in row 1"),
        (WIDE.replace("11", ""), "row 3, column 'Zürich': is empty"),
        (WIDE.replace("11", "nan"), "row 3, column 'Zürich': 'nan' is not a number"),
        (WIDE.replace("11", "1_1"), "row 3, column 'Zürich': '1_1' is not a number"),
        (WIDE.replace("11", "1e999"), "row 3, column 'Zürich': '1e999' is too large"),
        (WIDE.replace("11", "1e10"), "row 3, column 'Zürich': is 1e+10; it must be between"),
        (WIDE.replace("11", "11,5"), "row 3: has more cells than the header's 5"),
        (WIDE.replace("11", '"1,234"'), "row 3, column 'Zürich': '1,234' is ambiguous"),
        (GERMAN.replace("11", "1.234"), "row 3, column 'Zürich': '1.234' is ambiguous"),
        (GERMAN.replace("11", "1.5"), "row 3, column 'Zürich': '1.5' has a decimal point, but"),
        ("scenario;hour;Zürich;b2\na;1;1.234;5", "row 2, column 'Zürich': '1.234' is ambiguous"),
        ("scenario;hour;Zürich;b2\na;1;1,234;5", "row 2, column 'Zürich': '1,234' is ambiguous"),
        (WIDE + ROWS[1], "row 6: scenario 's2', interval 2 is given twice, first in row 3"),
        (WIDE.replace(ROWS[2], ""), "scenario 's10', interval 1 is missing (near row 5)"),
        (LONG.replace("b2,s2,1,20,", ""), "scenario 's2', interval 1, 'b2' is missing"),
        (LONG.replace("b2,s2,1", "b3,s2,1"), "row 6, column 'bus': 'b3' is not a bus"),
        (WIDE.replace("b2", "b3"), "row 1: the column 'b3' is not a bus"),
        (WIDE.replace("b2", "ZÜRICH"), "row 1: 'Zürich' has two columns"),
        (WIDE.replace("b2", "Interval"), "row 1: the columns 'interval' and 'Interval' mean"),
        ("scenario,hour,b2\na,1,1", "row 1: has no values for the bus 'Zürich'"),
        ("hour,Zürich,b2\n1,1,1", "row 1: the column 'scenario' is missing"),
        (WIDE.replace("s2,1", "s2,0"), "row 2, column 'interval': must be a whole number from 1"),
        (WIDE.replace("s2,1", ",1"), "row 2, column 'scenario': is empty"),
        (WIDE + "s2,3,1,1,", "row 6, column 'interval': the table ends with interval 3"),
        (WIDE.replace("20,0.25", "20,0.3"), "row 3, column 'probability': is 0.25, but 0.3"),
        (WIDE.replace("0.75", ""), "row 4, column 'probability': is empty in every row"),
        (WIDE.replace("0.75", "0.7"), "probability: sums to 0.95, not 1"),
        (WIDE.encode() + b"\x92", "line 6: byte 0x92 is not UTF-8 text"),
        (b"PK\x03\x04\0\0", "is a zip archive, not a table"),
    ],
)
def test_a_fault_is_named_with_its_row(tmp_path, content, message):
    with pytest.raises(InputError) as error:
        sample_of(tmp_path, content)
    assert str(error.value).startswith(f"{tmp_path}/days.csv: {message}")


def test_another_resolution_names_the_option(tmp_path):
    with pytest.raises(InputError, match=r"has 2 intervals.*give --intervals-per-hour 1"):
        sample_of(tmp_path, WIDE, settings=Settings())


def test_the_cells_are_limited(tmp_path):
    with pytest.raises(InputError, match="25 cells are more than the limit of 24"):
        read_table(saved(tmp_path, WIDE), limits=TABLE._replace(cells=24))


def test_renewables_are_optional_and_within_their_capacity(tmp_path):
    case = two_buses(wind=[5, 6], sun=[7, 8], b2=[3, 3])
    text = "scenario,hour,sun,b2,Zürich,b2 availability\na,1,0,1,2,9\na,2,50,3,4,9\n"
    sample = sample_of(tmp_path, text, case)
    assert sample.net_load.tolist() == [[[2, 4], [1, 3]]]
    assert sample.availability.tolist() == [[[5, 6], [0, 50], [9, 9]]]
    assert "has no values for 'wind'; the forecast is used" in sample.warnings[0]
    with pytest.raises(InputError, match="row 3, column 'sun': is 51; it must be between 0 and 50"):
        sample_of(tmp_path, text.replace("50", "51"), case)


@pytest.mark.parametrize("names", [("=A1", "'=A1"), ("-b", "@b"), ("north", "North")])
def test_names_as_our_own_files_write_them(tmp_path, names):
    columns = {"scenario": [1] * 4, "hour": [1, 1, 2, 2], "bus": [*names] * 2, "mw": [5, 6, 7, 8]}
    sample = sample_of(tmp_path, csv_text(columns), two_buses(*names))
    assert sample.net_load.tolist() == [[[5, 7], [6, 8]]]


@pytest.mark.parametrize("seed", range(5))
def test_shuffled_rows_read_back_to_the_bit(tmp_path, seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(0, 1000, (12, 2, 6))
    rows = [
        f"{day};{t + 1};{('Zürich', 'b2')[n]};{float(value)!r}".replace(".", ",")
        for (day, n, t), value in np.ndenumerate(values)
    ]
    text = "\n".join(["scenario;interval;bus;value", *rng.permutation(rows)])
    sample = sample_of(tmp_path, text, settings=Settings(intervals_per_hour=3))
    assert np.array_equal(sample.net_load, values)


def test_the_example_has_the_day_early_and_late():
    study = Path(__file__).parents[2] / "scenarios" / "ieee14-early-or-late.toml"
    request = read_request(str(study), {})
    sample = make_scenarios(request.case, request.settings)
    early, expected, late = sample.net_load
    assert (sample.probability.tolist(), sample.warnings) == ([0.25, 0.5, 0.25], [])
    assert expected.reshape(14, 24, 4).mean(axis=2) == pytest.approx(request.case.load, abs=0.05)
    assert np.array_equal(early[:, :-4], late[:, 4:])


@pytest.mark.parametrize(
    ("shares", "is_read"),
    [
        (["0.333333"] * 3, True),
        (["33.3%"] * 3, True),
        (["0.17"] * 6, True),
        (["0.33", "0.33", "0.32"], False),
        (["0.3"] * 3, False),
        (["0.5", "0.49"], False),
        (["0.333333", "0.333333", "0.33333"], False),
    ],
)
def test_probabilities_may_be_off_by_their_rounding(tmp_path, shares, is_read):
    rows = [f"{day},{hour},1,1,{share}" for day, share in enumerate(shares) for hour in (1, 2)]
    text = "\n".join([HEADER, *rows])
    if is_read:
        assert sample_of(tmp_path, text).probability == pytest.approx(1 / len(shares), abs=1e-15)
    else:
        with pytest.raises(InputError, match="probability: sums to"):
            sample_of(tmp_path, text)


@pytest.mark.parametrize("header", ["probabilty", "prob", "Weight"])
def test_mistyped_probabilities_are_not_left_out(tmp_path, header):
    with pytest.raises(InputError, match="meant as 'probability'"):
        sample_of(tmp_path, WIDE.replace("probability", header))


@pytest.mark.parametrize("typo", ["Calm", "clam"])
@pytest.mark.parametrize("others", [0, 2])
def test_a_mistyped_label_is_named_with_the_right_one(tmp_path, typo, others):
    rows = [f"{label},0{h}:00,1,1" for label in ("cold", "warm")[:others] for h in (0, 1)]
    text = "\n".join(["scenario,start,Zürich,b2", *rows, "calm,00:00,1,1", f"{typo},01:00,1,1"])
    with pytest.raises(InputError, match="is one mistyped") as error:
        sample_of(tmp_path, text)
    assert "'calm'" in str(error.value) and repr(typo) in str(error.value)
