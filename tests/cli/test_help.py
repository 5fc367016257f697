"""Help, and completion in a real bash."""

import os
import re
import subprocess
import sys

import pytest
import typer.main

import frp_decomp as frp
from frp_decomp.cli.choices import IGNORABLE_KINDS, completer
from frp_decomp.cli.commands import app
from frp_decomp.io.ucjl.reader import IGNORABLE
from frp_decomp.method_names import DESIGNS, METHOD_DESCRIPTIONS
from tests.command import frp_decomp

COMMANDS = list(typer.main.get_command(app).commands)


@pytest.fixture
def shown(capsys):
    def shown(*words):
        assert app(list(words), standalone_mode=False) == 0
        return capsys.readouterr().out

    return shown


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_the_habits(shown, command):
    text = shown(command, "-h")
    assert text == shown(command, "--help")
    assert "-q, --quiet" in text and "--json" in text


def test_the_program_has_help_and_a_version(shown):
    assert "--install-completion" in shown("-h")
    assert shown("--version") == f"frp-decomp {frp.__version__}\n"


def test_help_lists_the_methods_and_the_kinds_where_they_apply(shown):
    _, methods, kinds = re.split("Methods for --methods:|Kinds for --ignore:", shown("run", "-h"))
    assert re.findall(r"^  (\S+)", methods, re.MULTILINE) == [
        *METHOD_DESCRIPTIONS,
        "all",
        *DESIGNS,
        "designs",
    ]
    assert re.findall(r"^  (\S+)", kinds, re.MULTILINE) == list(IGNORABLE) == list(IGNORABLE_KINDS)
    for description in METHOD_DESCRIPTIONS.values():
        assert "".join(description.split()) in "".join(methods.split())
    assert "Methods for" in shown("clear", "-h") and "Kinds for" not in shown("clear", "-h")


def test_help_waits_for_no_numerical_library():
    done = frp_decomp("run", "--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert imported & {"typer", "numpy", "mpi4py", "pyomo"} == {"typer"}


@pytest.mark.parametrize(
    "option", ["methods", "suc", "errors", "profile", "risk", "pricing", "kink"]
)
def test_only_valid_values_are_offered(option):
    offered = completer(option)("")
    assert len(offered) > 1
    for value in offered:
        assert option in frp.Settings(**{option: value}).model_fields_set


def test_bash_completes_once_that_is_installed(tmp_path):
    program = tmp_path / "frp-decomp"
    program.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m frp_decomp "$@"\n')
    program.chmod(0o755)
    (tmp_path / ".bashrc").write_text("MINE=kept\n")
    script = r"""
        frp-decomp --install-completion >/dev/null
        source ~/.bashrc
        echo $MINE
        function=$(complete -p frp-decomp | sed 's/.*-F \([^ ]*\).*/\1/')
        tab() { COMP_WORDS=(frp-decomp "$@") COMP_CWORD=$#; $function frp-decomp; echo ${COMPREPLY[*]}; }
        tab --version sw
        tab run ieee14 --quie
        tab run ieee14 --seed 1 --seed 2 --methods damc-wo,damc-n
        tab check ieee14 --ignore re
        tab run ieee14 --suc ''
        tab audit ''
    """  # noqa: E501
    environment = {"HOME": str(tmp_path), "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    done = subprocess.run(
        ["bash", "-c", script], capture_output=True, text=True, env=os.environ | environment
    )
    assert done.stderr == ""
    assert done.stdout.splitlines() == [
        "kept",
        "sweep",
        "--quiet",
        "damc-wo,damc-nf damc-wo,damc-nodal",
        "reserves renewables",
        "ph cuts ef",
        "",  # so bash offers files
    ]
