"""The package's files as they were when it was imported.

An upgrade may replace them under a running process. So everything that is read later comes from this copy,
and compiled code is cached under its digest.
"""

import hashlib
import secrets
from collections.abc import Iterator
from importlib import resources
from importlib.resources.abc import Traversable


def _files(folder: Traversable, prefix: str) -> Iterator[tuple[str, bytes]]:
    for entry in folder.iterdir():
        if entry.name.endswith((".py", ".pyc", ".txt")) and entry.is_file():
            yield prefix + entry.name, entry.read_bytes()
        elif "." not in entry.name and entry.name != "__pycache__" and entry.is_dir():
            yield from _files(entry, f"{prefix}{entry.name}/")


def _read_package() -> dict[str, bytes]:
    """From a folder or from a zip file alike."""
    return dict(sorted(_files(resources.files("variates"), "variates/")))


def _digest_of(files: dict[str, bytes]) -> str:
    digest = hashlib.sha256()
    for name, content in files.items():
        digest.update(f"{name} {len(content)} ".encode() + content)
    return digest.hexdigest()[:16]


_at_import = _read_package()
_digest_at_import = _digest_of(_at_import)
# A frozen application hides its code. With no way to tell versions apart, no cache may match.
_has_code = bool({"variates/sources.py", "variates/sources.pyc"} & _at_import.keys())
DIGEST = _digest_at_import if _has_code else secrets.token_hex(8)
_texts = {name: content for name, content in _at_import.items() if name.endswith(".txt")}
del _at_import


def require_unchanged() -> None:
    """For the end of an import: all modules must have come from the files that were digested."""
    if _digest_of(_read_package()) != _digest_at_import:
        raise ImportError(
            "the files of variates have changed since it began to be imported: start Python again"
        )


def text_of(package: str, name: str) -> str:
    """The content of a text file that ships with the package."""
    return _texts[f"{package.replace('.', '/')}/{name}"].decode()
