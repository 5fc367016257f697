import json

import pytest

from frp_decomp.cli.options import read_request
from frp_decomp.errors import InputError
from frp_decomp.io.text import read_text
from frp_decomp.io.ucjl.writer import to_ucjl
from tests.io.tables import saved, two_buses


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("Zürich, Besançon, São João – 5 €", "1252"),
        ("Подстанция Северная, Новосибирск", "1251"),
        ("Łódź, Białystok, Wrocław Południe", "1250"),
        ("東京の変電所, さいたま", "932"),
    ],
)
def test_a_code_page_is_guessed_and_named(tmp_path, text, page):
    warnings = []
    assert read_text(saved(tmp_path, f"1\n{text}".encode(f"cp{page}")), warnings) == f"1\n{text}"
    assert [f"line 2: not UTF-8, so read as Windows-{page}" in w for w in warnings] == [True]


@pytest.mark.parametrize(
    ("name", "page"), [("Plzeň", "cp1250"), ("Muş", "cp1254"), ("Я", "cp1251")]
)
def test_expected_names_decide_the_code_page(tmp_path, name, page):
    assert read_text(saved(tmp_path, name.encode(page)), [], names=[name]) == name


def test_nothing_is_guessed_without_a_place_for_the_warning(tmp_path):
    with pytest.raises(InputError, match="line 1: byte 0xfc is not UTF-8"):
        read_text(saved(tmp_path, "Zürich".encode("cp1252")))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_cases_and_study_files_in_each_encoding(tmp_path, encoding):
    case = json.dumps(to_ucjl(two_buses()), ensure_ascii=False, indent=1).replace("\n", "\r\n")
    saved(tmp_path, case.encode(encoding), "Zürich.json")
    study = saved(tmp_path, '\r\nCase = "Zürich.json"\r\nseed = 3\r\n'.encode(encoding), "s.toml")
    request = read_request(str(study), {})
    assert (request.case.bus_names, request.settings.seed) == (("Zürich", "b2"), 3)
    guessed = [w.split(": ")[0] for w in request.case.warnings if "Windows-1252" in w]
    assert guessed == [str(study), str(tmp_path / "Zürich.json")] * (encoding == "cp1252")


@pytest.mark.parametrize(
    ("name", "page"), [("Plzeň", 1250), ("Сеть", 1251), ("Muş", 1254), ("東京", 932), ("서울", 949)]
)
def test_a_study_file_in_a_code_page_finds_its_case(tmp_path, name, page):
    saved(tmp_path, json.dumps(to_ucjl(two_buses())), f"{name}.json")
    study = saved(tmp_path, f'case = "{name}.json"\r\n'.encode(f"cp{page}"), "s.toml")
    case = read_request(str(study), {}).case
    assert case.name == name
    assert "s.toml: line 1: not UTF-8, so read as Windows-" in case.warnings[0]
