"""The record of the files that this program wrote in a folder. It replaces or deletes no others.

The record is a hidden folder of empty marker files, each named by a file and the hash of its
content. Ranks on different nodes can add markers without a lock. A marker is made before its file
takes its name and is removed after the file is gone, so a kill never leaves a file without one.
"""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from frp_decomp.errors import InputError
from frp_decomp.results.stored import files, seal

RECORD = ".frp-decomp"
_COMPLETE = "complete"  # in the record, once the files that were there before it have markers
_SLASH = "+"  # in a marker's name


class OwnFiles:
    """Names are relative to the folder, with forward slashes."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._record = folder, folder / RECORD
        self._adopted: list[str] = []

    def has_record(self) -> bool:
        """Whether the folder's record covers all the program's files in it."""
        return (self._record / _COMPLETE).is_file()

    def adopt(self, names: Iterable[str]) -> None:
        """Count these as the program's, in a folder without a record. This writes nothing."""
        self._adopted = list(names)

    def keep_record(self, subfolders: Iterable[str] = ()) -> None:
        """Begin the record, and clear away the temporary files of killed jobs. Needs the lock."""
        files.require_parents(self._record / _COMPLETE)
        if not self.has_record():
            self._record.mkdir(exist_ok=True)
            for name in self._adopted:
                self._marker(name, self.folder / name).touch()
            (self._record / _COMPLETE).touch()
        self._adopted = []
        for subfolder in (".", *subfolders):
            files.remove_temporary(self.folder / subfolder)

    def owns(self, name: str) -> bool:
        """Whether the file is there, as the program wrote it. It writes no links."""
        path = self.folder / name
        if not files.is_plain_file(path):
            return False
        if path.suffix in (".html", ".svg"):
            return seal.is_own(path)
        with files.understanding(path):
            return name in self._adopted or self._marker(name, path).exists()

    def among(self, entries: Iterable[str]) -> list[str]:
        """The program's files that are those entries or lie in them, in the entries' order."""
        recorded = self._recorded()
        names = (
            name
            for entry in entries
            for name in (entry, *(name for name in recorded if name.startswith(f"{entry}/")))
        )
        return list(filter(self.owns, dict.fromkeys(names)))

    def require_replaceable(self, name: str) -> None:
        """Refuse if a file of the user's has that `name`, or stands in place of its folder."""
        path = self.folder / name
        if files.is_taken(path) and not self.owns(name):
            if name in self._recorded() and files.is_plain_file(path):
                raise InputError(
                    f"{path}: damaged or edited since frp-decomp wrote it, so it is neither used "
                    "nor replaced; move it away, or choose another folder"
                )
            raise files.not_own(path)
        files.require_parents(path)

    @contextmanager
    def writing(self, name: str) -> Iterator[IO[bytes]]:
        """As `files.replacing`, but with a marker, and never in place of a user's file."""
        path, earlier = self.folder / name, None

        def mark(temporary: Path) -> None:
            nonlocal earlier
            self.require_replaceable(name)  # it may have come since the job began
            marker = self._marker(name, temporary)
            if path.exists() and (old := self._marker(name, path)) != marker:
                earlier = old
            self._record.mkdir(exist_ok=True)
            marker.touch()

        with files.replacing(path, before_renaming=mark) as file:
            yield file
        if earlier:
            earlier.unlink(missing_ok=True)
        _remove_first_part(path)

    def write_text(self, name: str, text: str) -> None:
        """Write `text` to the file of that `name`, as in `writing`."""
        with self.writing(name) as file:
            file.write(files.encoded(text))

    def write_json(self, name: str, content: Any) -> None:
        """Write `content` as JSON to the file of that `name`, as in `writing`."""
        self.write_text(name, files.json_text(content))

    def remove(self, entries: Iterable[str]) -> None:
        """Remove the program's files among those entries, and the folders that this empties."""
        for name in self.among(entries):
            path = self.folder / name
            marker = self._marker(name, path)
            path.unlink()
            marker.unlink(missing_ok=True)
            with suppress(OSError):
                for subfolder in Path(name).parents[:-1]:
                    (self.folder / subfolder).rmdir()

    def _marker(self, name: str, content: Path) -> Path:
        with content.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()[:32]
        return self._record / f"{name.replace('/', _SLASH)}.{digest}"

    def _recorded(self) -> list[str]:
        """The names that have or had a file of the program's."""
        markers = self._record.iterdir() if self._record.is_dir() else ()
        names = {marker.stem.replace(_SLASH, "/") for marker in markers}
        return sorted(name for name in names.union(self._adopted) if ".." not in name)


def _remove_first_part(path: Path) -> None:
    """The first release wrote to NAME.partial. If that is only NAME's start, it is a leftover."""
    partial = path.with_name(f"{path.name}.partial")
    with suppress(OSError):
        if (
            files.is_plain_file(partial)
            and 0 < (size := partial.stat().st_size) < path.stat().st_size
        ):
            with path.open("rb") as file:
                is_leftover = file.read(size) == partial.read_bytes()
            if is_leftover:
                partial.unlink()
