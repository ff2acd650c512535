"""Writing into a user's folder without losing anything that is there."""

import hashlib
import json
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from relkit.errors import InputError

# Lists the files that relkit wrote in a folder, each with the SHA-256 that it may have.
LEDGER = ".relkit-files.json"
_DRAFT = ".relkit-draft"


def safe_name(text: str) -> str:
    """A file name for any system, from any text. Different texts may share one."""
    name = re.sub(r"[^\w-]+", "_", unicodedata.normalize("NFC", text)).strip("_-")[:60]
    reserved = re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d|", name, re.IGNORECASE)
    return f"{name}_" if reserved else name


def unused_name(text: str, taken: set[str]) -> str:
    """`safe_name`, numbered until it differs from those `taken`, to which it is added."""
    base = safe_name(text)
    names = (base if n == 1 else f"{base}-{n}" for n in count(1))
    name = next(name for name in names if name.casefold() not in taken)
    taken.add(name.casefold())
    return name


def check_writable(folder: Path, names: Iterable[str]) -> None:
    """Refuse a folder in which one of `names` is a file that relkit did not write."""
    with _explained(folder):
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not nearest.is_dir() or not os.access(nearest, os.W_OK):
            raise InputError(f"{nearest} is not a folder that can be written to. Choose another.")
        ledger = _read_ledger(folder)
        for name in names:
            path = folder / name
            if path.is_dir() or (name not in ledger and os.path.lexists(path)):
                raise InputError(
                    f"{path} is in the way, and relkit did not write it. "
                    "Move it, or choose another folder."
                )


def publish(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """Make `files` the whole of what relkit keeps in `folder`.

    Every file is written in full before any replaces its predecessor, and they do so in the order
    given. Earlier files that are no longer wanted go. One that somebody has edited since stays:
    where its name is needed it is renamed, and the new names are returned.
    """
    check_writable(folder, files)
    with _explained(folder):
        before = _read_ledger(folder)
        after = {name: [_digest(content)] for name, content in files.items()}
        drafts = {name: _draft_of(folder / name) for name in files}
        try:
            for parent in {draft.parent for draft in drafts.values()}:
                parent.mkdir(parents=True, exist_ok=True)
            for name, content in files.items():
                drafts[name].write_bytes(content)
            present = [name for name in before if (folder / name).is_file()]
            edited = {n for n in present if _digest((folder / n).read_bytes()) not in before[n]}
            kept = [_set_aside(folder / name) for name in files if name in edited]
            # Killed halfway, the folder must still own both the old files and the new.
            _write_ledger(folder, before | {n: before.get(n, []) + after[n] for n in files})
            for name in set(present) - edited - set(files):
                (folder / name).unlink()
            for name in files:
                drafts[name].replace(folder / name)
        except BaseException:
            for draft in filter(Path.is_file, drafts.values()):
                draft.unlink()
            raise
        if before:
            _write_ledger(folder, after)
        return kept


def is_whole(folder: Path, name: str) -> bool:
    """Whether `name` is as relkit wrote it, and every file written with it is still there."""
    try:
        ledger = _read_ledger(folder)
        unchanged = [_digest((folder / name).read_bytes())] == ledger.get(name)
        return unchanged and all((folder / other).is_file() for other in ledger)
    except OSError:
        return False


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{error.filename or folder} cannot be written ({error.strerror}). "
            "Close it if it is open in another program, or choose another folder."
        ) from None


def _read_ledger(folder: Path) -> dict[str, list[str]]:
    try:
        ledger = json.loads((folder / LEDGER).read_bytes())
        inside = [name for name in ledger if not Path(name).anchor and ".." not in Path(name).parts]
        return {name: list(ledger[name]) for name in inside}
    except (FileNotFoundError, ValueError, TypeError):
        return {}


def _write_ledger(folder: Path, ledger: Mapping[str, list[str]]) -> None:
    draft = _draft_of(folder / LEDGER)
    draft.write_text(json.dumps(ledger), encoding="utf-8")
    draft.replace(folder / LEDGER)


def _set_aside(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}.edited-{n}") for n in count(1))
    return path.rename(next(name for name in names if not name.exists()))


def _draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name}{_DRAFT}")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
