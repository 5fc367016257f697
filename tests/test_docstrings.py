"""`help()` explains every public name with its arguments, and every class says what it is."""

import ast
import functools
import inspect
import re
from dataclasses import dataclass
from pathlib import Path

import pytest

import frp_decomp as frp

PACKAGE = Path(frp.__file__).parent
FOLDERS = sorted({path.parent for path in PACKAGE.glob("*/__init__.py")})


def faults_of_function(name, function, text):
    if not text.strip():
        return [f"{name} has no docstring"]
    arguments = set(inspect.signature(function).parameters) - {"self", "cls"}
    left_out = [a for a in sorted(arguments) if a[0] != "_" and not re.search(rf"\b{a}\b", text)]
    return [f"{name} does not mention {', '.join(left_out)}"] if left_out else []


def function_of(member):
    if isinstance(member, property):
        return member.fget
    if isinstance(member, functools.cached_property):
        return member.func
    return inspect.unwrap(member) if isinstance(member, classmethod) or callable(member) else None


def faults_of_class(kind):
    """Its arguments are those of `__init__`, which for a dataclass are its fields."""
    name, project = kind.__name__, kind.__module__.partition(".")[0]
    own = [base for base in reversed(kind.__mro__) if base.__module__.partition(".")[0] == project]
    members = {key: member for base in own for key, member in vars(base).items()}
    text = kind.__doc__ or ""
    if text.startswith(f"{name}("):  # what `dataclass` puts in place of a docstring
        text = ""
    constructor = members.get("__init__", lambda: None)
    faults = faults_of_function(name, constructor, text and f"{text} {constructor.__doc__ or ''}")
    for key, member in members.items():
        if key[0] != "_" and inspect.isfunction(function := function_of(member)):
            faults += faults_of_function(f"{name}.{key}", function, function.__doc__ or "")
    return faults


def classes_without_docstring(source):
    classes = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.ClassDef)]
    return [node.name for node in classes if not ast.get_docstring(node)]


@pytest.mark.parametrize("name", [name for name in frp.__all__ if name != "__version__"])
def test_a_public_name_explains_its_arguments(name):
    public = getattr(frp, name)
    if inspect.isclass(public):
        assert faults_of_class(public) == []
    else:
        assert faults_of_function(name, public, public.__doc__ or "") == []


def test_every_setting_is_described():
    assert [
        name for name, field in frp.Settings.model_fields.items() if not field.description
    ] == []


@pytest.mark.parametrize("folder", [PACKAGE, *FOLDERS], ids=lambda folder: folder.name)
def test_every_class_says_what_it_is(folder):
    paths = folder.glob("*.py" if folder == PACKAGE else "**/*.py")
    found = {path: classes_without_docstring(path.read_text(encoding="utf-8")) for path in paths}
    assert found
    assert [f"{path.name}: {name}" for path, names in found.items() for name in names] == []


def test_the_checks_find_what_is_missing():
    @dataclass
    class Bare:
        size: int

        @property
        def area(self): ...

        @functools.cached_property
        def volume(self): ...

    @dataclass
    class Box(Bare):
        """A box of some `size`, upright."""

        up: bool
        _hidden: int = 0

        def scale(self, factor, *, axis):
            """Stretch it by `factor`."""

        @classmethod
        def cube(cls, side):
            """A cube."""

    assert faults_of_class(Bare)[0] == "Bare has no docstring"
    assert faults_of_class(Box) == [
        "Box does not mention up",
        "Box.area has no docstring",
        "Box.volume has no docstring",
        "Box.scale does not mention axis",
        "Box.cube does not mention side",
    ]
    assert classes_without_docstring("class A:\n 'Said.'\n class B: ...") == ["B"]
