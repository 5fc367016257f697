"""Whatever a user keeps in a folder, and whatever command runs, it stays as it was."""

import random
import shutil
from pathlib import Path

import pytest

import frp_decomp as frp
from frp_decomp.results.stored.folder import RunFolder
from frp_decomp.results.stored.own_files import RECORD
from frp_decomp.results.stored.unrecorded import recognised_files
from tests.files.folders import QUICK, command, contents, identity, plant

# No command here needs these names, so they must not even be in the way.
ASIDE = [
    *("notes.txt", "frp.csv.partial", "run.json.partial", "figures/mine.svg", f"{RECORD}/notes"),
    *("day_ahead/damc-99.npz", "day_ahead/old/damc.npz", "day_ahead/damc.npz.partial"),
    *("real_time/actual.npz", "settlement/damc-nf.npz", "settlement/bill.csv"),
    *("replications/9.json", "checkpoint/mine.npz", "checkpoint/real_time/mine.npz"),
]
IN_THE_WAY = [
    *("run.json", "case.json", "study.toml", "scenarios.npz", "realizations.npz"),
    *("suc.json", "suc.npz", "convergence.csv", "checkpoint/suc.npz", "replications/2.json"),
    *("day_ahead.json", "day_ahead/damc.npz", "frp.csv", "reserves.csv", "summary.json"),
    *("real_time/damc.npz", "settlement/damc.npz", "comparison.csv", "report.html"),
    *("figures/comparison.svg", "converted.json"),
]
STATES = ["after-suc", "after-clear", "finished", "format-1", "format-1-unfinished"]
# CASE is a case elsewhere with quick options, and OWN the folder's own study file.
COMMANDS = [
    *("run CASE --out DIR", "run CASE --out DIR --overwrite", "run OWN --out DIR --resume"),
    *("suc CASE --out DIR", "suc CASE --out DIR --overwrite"),
    *("suc OWN --out DIR --resume --gap 0.0009", "run OWN --out DIR --resume --replications 3"),
    *("clear DIR", "clear DIR --methods damc,damc-wo --overwrite"),
    *("evaluate DIR", "evaluate DIR --realizations 1 --overwrite", "report DIR --figures svg"),
    *("convert ieee14 DIR/converted.json", "convert ieee14 DIR/converted.json --overwrite"),
]
NOT_ABOUT_FILES = ("already holds a run", "not finished")


def plant_some_kind(rng, path, outside):
    """Text, a link to a file elsewhere, a link to nothing, or an output that was edited."""
    kind = rng.choice(["text", "text", "link", "hard link", "broken link", "edited"])
    if kind == "edited" and path.suffix == ".csv" and path.exists():
        return [plant(path, path.read_bytes().replace(b",", b";"))]
    plant(path, rng.choice([b"mine\n", b'{"mine": 1}', b"hour,up,down\n1,4,5\n"]))
    if "link" not in kind:
        return [path]
    outside.mkdir(exist_ok=True)
    target = path.rename(outside / f"{rng.random()}")
    (path.hardlink_to if kind == "hard link" else path.symlink_to)(target)
    if kind == "broken link":
        target.unlink()
        return [path]
    return [path, target]


def attempt(words, folder, planted):
    """The refusal, if there is one. The planted files stay, and after a refusal all others too."""
    theirs, everything = [identity(path) for path in planted], contents(folder)
    refusal = None
    try:
        command(*words)
    except frp.InputError as error:
        refusal = str(error)
        assert contents(folder) == everything, refusal
    assert [identity(path) for path in planted] == theirs
    return refusal


def spelled(line, folder, case):
    meaning = {"CASE": [case, *QUICK], "OWN": [folder / "study.toml"]}
    return [
        w for word in line.split() for w in meaning.get(word, [word.replace("DIR", str(folder))])
    ]


@pytest.mark.parametrize("line", COMMANDS)
def test_files_beside_the_results_stay_and_hinder_nothing(copy, case, tmp_path, line):
    rng = random.Random(line)
    for state in ("finished", rng.choice([state for state in STATES if state != "finished"])):
        folder = copy(state, state)
        planted = [p for name in ASIDE for p in plant_some_kind(rng, folder / name, tmp_path / "o")]
        refusal = attempt(spelled(line, folder, case), folder, planted)
        if refusal:
            assert any(cause in refusal for cause in NOT_ABOUT_FILES)
        elif (folder / "summary.json").exists():
            assert frp.audit_run(folder).passed


@pytest.mark.parametrize("line", COMMANDS)
def test_files_named_like_results_stay(copy, case, tmp_path, line):
    rng = random.Random(line)
    for trial in range(4):
        folder, names = copy(rng.choice(STATES), f"{trial}"), rng.sample(IN_THE_WAY, 3)
        planted = [p for name in names for p in plant_some_kind(rng, folder / name, tmp_path / "o")]
        refusal = attempt(spelled(line, folder, case), folder, planted)
        assert refusal is None or str(folder) in refusal


@pytest.mark.parametrize("state", ["finished", "format-1"])
def test_overwriting_names_any_file_in_its_way(copy, case, tmp_path, state):
    folder = copy(state)
    for name in IN_THE_WAY[:-2]:
        path = folder / name
        original = path.rename(tmp_path / "original") if path.exists() else None
        words = ("run", case, *QUICK, "--replications", 2, "--out", folder, "--overwrite")
        assert attempt(words, folder, [plant(path)]).startswith(f"{path}: ")
        original.replace(path) if original else path.unlink()


@pytest.mark.parametrize("recorded", [True, False])
def test_a_sweep_keeps_the_users_files(copy, case, tmp_path, recorded):
    rng, folder = random.Random(0), copy("sweep")
    if not recorded:
        shutil.rmtree(folder / RECORD)
    words = ("sweep", case, *QUICK, "--seeds", "1-2", "--resume", "--out", folder)
    for name in ("sweep.csv", "sweep.svg", "runs/seed-2/frp.csv"):
        other = shutil.copytree(folder, tmp_path / Path(name).name)
        theirs = identity(plant(other / name))
        with pytest.raises(frp.InputError, match=Path(name).name):
            command(*words[:-1], other)
        assert identity(other / name) == theirs
    names = ["sweep.csv.partial", *(f"runs/seed-{s}/{name}" for s in (1, 2) for name in ASIDE)]
    planted = [p for name in names for p in plant_some_kind(rng, folder / name, tmp_path / "o")]
    assert attempt(words, folder, planted) is None
    assert len((folder / "sweep.csv").read_text().splitlines()) == 3


def test_a_kill_at_any_moment_leaves_no_file_in_the_way(copy, case, tmp_path, monkeypatch):
    """Before each change to the disk, all but the user's files must be known as the program's."""
    folder = copy("format-1")
    theirs = {name: identity(plant(folder / name)) for name in ASIDE}
    moments = []

    def look():
        run = RunFolder(folder)
        if not run.own.has_record():
            if moments:
                return  # only the record is being written, so nothing else differs yet
            run.own.adopt(recognised_files(run))
        names = [str(path.relative_to(folder)) for path in contents(folder)]
        visible = {name for name in names if not any(p.startswith(".") for p in Path(name).parts)}
        assert {name for name in visible if not run.own.owns(name)} == visible & theirs.keys()
        moments.append(len(moments))
        if len(moments) % 50 == 0:
            shutil.copytree(folder, tmp_path / f"killed-{len(moments)}")

    def watched(change):
        return lambda *arguments, **options: (look(), change(*arguments, **options))[1]

    words = ("run", case, *QUICK, "--overwrite", "--out")
    with monkeypatch.context() as patch:
        for change in ("replace", "unlink", "touch"):
            patch.setattr(Path, change, watched(getattr(Path, change)))
        command(*words, folder)
    assert {name: identity(folder / name) for name in ASIDE} == theirs
    assert len(moments) >= 150
    for killed in tmp_path.glob("killed-*"):
        command(*words, killed)
        assert {
            path.relative_to(killed) for path in contents(killed) if RECORD not in path.parts
        } == {path.relative_to(folder) for path in contents(folder) if RECORD not in path.parts}
