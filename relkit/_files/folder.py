"""Writing into a user's folder without losing anything that is there."""

import hashlib
import json
import os
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from relkit._files.faults import cause_and_mend
from relkit._files.lock import locked
from relkit.errors import InputError

# Lists the files that relkit wrote in a folder, each with the SHA-256 that it may have.
LEDGER = ".relkit-files.json"
_DRAFT = ".relkit-draft"
_EARLIER = ".relkit-old"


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


def free_name(folder: Path, name: str) -> str:
    """`name`, numbered if a file that relkit did not write has it."""
    stem, dot, suffix = name.rpartition(".")
    names = (name if n == 1 else f"{stem}-{n}{dot}{suffix}" for n in count(1))
    with _explained(folder):
        return next(name for name in names if not _in_the_way(folder, [name]))


def check_writable(folder: Path, names: Collection[str]) -> None:
    """Refuse a folder in which one of `names` is a file that relkit did not write."""
    with _explained(folder):
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not nearest.is_dir() or not os.access(nearest, os.W_OK):
            raise InputError(f"{nearest} is not a folder that can be written to. Choose another.")
        if _in_the_way(folder, names):
            # It may be the file of a writer who is halfway.
            with locked(folder):
                if path := _in_the_way(folder, names):
                    raise InputError(
                        f"{path} is in the way, and relkit did not write it. "
                        "Move it, or choose another folder."
                    )


@contextmanager
def claimed(folder: Path, names: Collection[str]) -> Iterator[None]:
    """Make a folder, be its only writer, and see that it can take `names`."""
    check_writable(folder, [])
    with _explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
    with locked(folder):
        check_writable(folder, names)
        yield


def publish(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """Make `files` the whole of what relkit keeps in `folder`, or else change nothing.

    Every file is written in full first. Then the earlier files leave, and the new ones arrive in
    the order given, so that even a kill cannot mix the two. A file that somebody has edited since
    stays: where its name is needed it is renamed, and the new names are returned.
    """
    ledger = json.dumps({name: [_digest(content)] for name, content in files.items()})
    new = {folder / name: content for name, content in {LEDGER: ledger.encode(), **files}.items()}
    with claimed(folder, files), _explained(folder):
        before = {folder / name: digests for name, digests in _read_ledger(folder).items()}
        present = list(filter(Path.is_file, reversed(before)))
        edited = [path for path in present if _digest(path.read_bytes()) not in before[path]]
        kept = {path: _name_for_edited(path) for path in edited if path in new}
        # The ledger leaves last and arrives first: it owns whatever a kill leaves behind.
        leaving = [path for path in present if path in kept or path not in edited]
        leaving += filter(Path.is_file, [folder / LEDGER])
        _swap({path: kept.get(path) or _hidden(path, _EARLIER) for path in leaving}, new)
        for parent in {path.parent for path in (*before, *new)}:
            _remove([*parent.glob(f".*{_EARLIER}"), *parent.glob(f".*{_DRAFT}")])
        return list(kept.values())


def is_whole(folder: Path, name: str) -> bool:
    """Whether `name` is as relkit wrote it, and every file written with it is still there."""
    try:
        ledger = _read_ledger(folder)
        unchanged = [_digest((folder / name).read_bytes())] == ledger.get(name)
        return unchanged and all((folder / other).is_file() for other in ledger)
    except OSError:
        return False


def _swap(leaving: Mapping[Path, Path], new: Mapping[Path, bytes]) -> None:
    """Rename the files `leaving`, and write the `new`. On any failure, undo it all."""
    drafts = {path: _hidden(path, _DRAFT) for path in new}
    moves: list[tuple[Path, Path]] = []

    def move(source: Path, target: Path, known_as: Path) -> None:
        # Noted first, since Ctrl-C can land just after the move.
        moves.append((source, target))
        with _explained(known_as, always_blamed=True):
            source.replace(target)

    try:
        for path, content in new.items():
            with _explained(path, always_blamed=True):
                path.parent.mkdir(parents=True, exist_ok=True)
                drafts[path].write_bytes(content)
        for path, aside in leaving.items():
            move(path, aside, path)
        for path, draft in drafts.items():
            move(draft, path, path)
    except BaseException:
        for source, target in reversed(moves):
            with suppress(OSError):
                if not os.path.lexists(source):
                    target.replace(source)
        _remove(drafts.values())
        raise


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


@contextmanager
def _explained(path: Path, always_blamed: bool = False) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        culprit = path if always_blamed else error.filename or path
        raise InputError(f"{culprit} cannot be written: {cause_and_mend(error)}") from None


def _in_the_way(folder: Path, names: Iterable[str]) -> Path | None:
    ours = {folder / name for name in _read_ledger(folder)}
    paths = (folder / name for name in names)
    return next((p for p in paths if p.is_dir() or (p not in ours and os.path.lexists(p))), None)


def _read_ledger(folder: Path) -> dict[str, list[str]]:
    try:
        ledger = json.loads((folder / LEDGER).read_bytes())
        inside = [name for name in ledger if not Path(name).anchor and ".." not in Path(name).parts]
        return {name: list(ledger[name]) for name in inside}
    except (FileNotFoundError, ValueError, TypeError):
        return {}


def _name_for_edited(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}.edited-{n}") for n in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _hidden(path: Path, ending: str) -> Path:
    return path.with_name(f".{path.name}{ending}")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
