"""Seeded values stay as they are. That proves nothing about their being right; the other tests do that.

`python -m tests.test_pinned` writes the file anew. A released line must never change.
"""

from pathlib import Path

from .test_contract import digests

PINNED = Path(__file__).with_name("pinned.txt")


def lines():
    return [f"{digest} {name}" for name, digest in digests().items()]


def test_values_are_unchanged():
    assert lines() == PINNED.read_text().splitlines()


if __name__ == "__main__":
    PINNED.write_text("\n".join([*lines(), ""]))
