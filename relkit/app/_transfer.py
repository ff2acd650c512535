"""Files from the browser and back to it."""

import os
import re
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import traitlets
from anywidget import AnyWidget

from relkit._files.faults import cause_and_mend
from relkit.reading._limits import MAX_FILE_BYTES, MAX_FILES, MEGABYTE

LIMIT = f"{MAX_FILE_BYTES // MEGABYTE} MB"
_PIECE_BYTES = 4 * MEGABYTE  # Jupyter drops a message of over 10 MB without a word
_UNSAFE = r'[\x00-\x1f/\\:*?"<>|]' if os.name == "nt" else r"[\x00-\x1f/\\]"
_HERE = Path(__file__).parent


class DropZone(AnyWidget):
    """Takes files into `folder`. The browser offers their names and sizes, and sends each piece
    when asked. `changed` is called with no files as the earlier ones go, and then with the new.
    """

    _esm = (_HERE / "drop.js").read_text("utf-8")
    prompt = traitlets.Unicode().tag(sync=True)
    note = traitlets.Unicode().tag(sync=True)
    refused = traitlets.Bool().tag(sync=True)
    filled = traitlets.Bool().tag(sync=True)

    def __init__(self, prompt: str, folder: Path, changed: Callable[[list[str]], None]) -> None:
        super().__init__(prompt=prompt)
        self._folder, self._changed = folder, changed
        self._offer: str | None = None
        self._sizes: dict[Path, int] = {}
        self.on_msg(self._receive)

    def empty(self, note: str = "", refused: bool = False) -> None:
        """Remove the files, and stop any that are on their way."""
        shutil.rmtree(self._folder, ignore_errors=True)
        self._offer, self._sizes = None, {}
        self.note, self.refused, self.filled = note, refused, bool(note) and not refused

    def _receive(self, _: Any, message: dict[str, Any], pieces: list[memoryview]) -> None:
        try:
            if "files" in message:
                self.empty()
                self._changed([])
                self._begin(message["offer"], message["files"])
            elif message["offer"] != self._offer:
                return
            elif not pieces or not len(pieces[0]):
                self.empty("That could not be read. Is it a folder, or open in a program?", True)
            else:
                with list(self._sizes)[message["file"]].open("ab") as file:
                    file.write(pieces[0])
            if self._offer:
                self._ask_for_more()
        except OSError as error:
            self.empty(f"The file could not be kept: {cause_and_mend(error)}", True)

    def _begin(self, offer: str, files: list[tuple[str, int]]) -> None:
        total = sum(size for _, size in files)
        sizes = {self._folder / _file_name(name): size for name, size in files}
        if total > MAX_FILE_BYTES:
            what = f"{files[0][0]} has" if len(files) == 1 else "Together these files have"
            self.empty(
                f"{what} {-(-total // MEGABYTE):,} MB, which is over the limit of {LIMIT}. "
                "Nothing was read. Save only the rows and columns that you need.",
                True,
            )
        elif len(files) > MAX_FILES:
            self.empty(f"That is over {MAX_FILES:,} files. Join them into fewer.", True)
        elif len({path.name.casefold() for path in sizes}) < len(files):
            self.empty("Two of these files have the same name. Rename one.", True)
        elif files:
            self._folder.mkdir()
            for path in sizes:
                path.touch()
            self._offer, self._sizes = offer, sizes

    def _ask_for_more(self) -> None:
        for at, (path, size) in enumerate(self._sizes.items()):
            if (held := path.stat().st_size) < size:
                self.note = f"Taking in {path.name}: {held / size:.0%}"
                end = held + _PIECE_BYTES
                self.send({"offer": self._offer, "file": at, "start": held, "end": end})
                return
        self._offer, self.filled = None, True
        self.note = ", ".join(path.name for path in self._sizes)
        self._changed(list(map(str, self._sizes)))


def _file_name(name: str) -> str:
    """The user's own name wherever it is safe, since the parameter file will give it."""
    name = re.sub(_UNSAFE, "_", name.encode(errors="replace").decode())
    return name if name.strip(". ") else "data"


class Downloads(AnyWidget):
    """A link for each of `files`, which are a label, a file name and the content."""

    _esm = (_HERE / "downloads.js").read_text("utf-8")
    files = traitlets.List().tag(sync=True)  # type: ignore[var-annotated]
