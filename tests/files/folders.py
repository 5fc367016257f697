"""Running commands in this process, and comparing folders before and after."""

import os
from pathlib import Path

from frp_decomp.cli.commands import app

FORMAT_1 = Path(__file__).parents[1] / "stored" / "format-1"
QUICK = ("--suc", "cuts", "--scenarios", 2, "--realizations", 2, "--intervals-per-hour", 1)
QUICK += ("--methods", "damc")


def command(*words):
    app([str(word) for word in words], standalone_mode=False)


def identity(path):
    """What changes if a file or link is written to, or replaced by one with the same content."""
    content = os.readlink(path) if path.is_symlink() else path.read_bytes()  # noqa: PTH115
    return content, path.lstat().st_ino, path.lstat().st_mtime_ns


def contents(folder):
    """Without the locks, which a command takes before it looks at the folder."""
    files = (path for path in folder.rglob("*") if not path.is_dir())
    return {path: identity(path) for path in files if not path.name.endswith(".lock")}


def plant(path, data=b"mine\n"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    path.write_bytes(data)
    return path
