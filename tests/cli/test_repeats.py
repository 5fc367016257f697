import pytest

from frp_decomp.cli.commands import app
from tests.command import frp_decomp


@pytest.mark.parametrize(
    ("options", "warnings"),
    [
        (
            "--methods damc --methods=damc-wo",
            [
                "--methods damc has no effect: the later --methods damc-wo replaces it; list them "
                "all at once, with commas"
            ],
        ),
        (
            "--seed 1 --no-close --seed 2 --seed 3 --close",
            [
                "--seed 1 has no effect: the later --seed 3 replaces it",
                "--seed 2 has no effect: the later --seed 3 replaces it",
                "--no-close has no effect: the later --close replaces it",
            ],
        ),
        ("--seed 1 --seed=1 --resume --resume --vary profile=step", []),
    ],
)
def test_a_lost_value_is_warned_of(tmp_path, capsys, options, warnings):
    words = ["sweep", "ieee14", "--out", str(tmp_path), "--list", "--vary", "scenarios=1"]
    app([*words, *options.split()], standalone_mode=False)
    assert capsys.readouterr().err.splitlines() == [f"warning: {text}" for text in warnings]


def test_only_one_rank_warns(tmp_path):
    done = frp_decomp("clear", tmp_path, "--methods", "a", "--methods", "b", ranks=2, status=2)
    assert done.stderr.count("--methods a has no effect") == 1
