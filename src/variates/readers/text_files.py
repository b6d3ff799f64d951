"""Text files and numbers, as people and their spreadsheets save them."""

import codecs
import re
import sys
from collections.abc import Iterator

from variates.readers.errors import UsageError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PLAIN = str.maketrans(
    {"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\ufeff": None, "\u200b": None, "\x1a": None}
)
_COMMENT = re.compile(r"^\s*[\"']?(#(?![A-Z/]{3})|%|//).*|\s#(?![A-Z/]{3}).*")  # #N/A and #DIV/0! are cells
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{other} ']\d{{3}})+([{mark}]\d*)?")
    for mark, other in (".,", ",.")
}


def read_bytes(name: str, most: int) -> bytes:
    """The file, or standard input for "-"."""
    try:
        with open(0 if name == "-" else name, "rb", closefd=name != "-") as file:
            content = file.read(most + 1)
    except OSError as error:
        raise UsageError(f"cannot read {name}: {error.strerror}") from None
    if len(content) > most:
        raise UsageError(f"{name} is too large: the limit is {most // 10**6} MB")
    return content


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = (content[start:400:2].count(0) for start in (0, 1))
    return "utf-8" if max(even, odd) < len(content[:400]) / 4 else "utf-16-le" if odd > even else "utf-16-be"


def decoded(name: str, content: bytes) -> str:
    """With plain line ends. Numbers are the same in every code page, so Windows's stands in for them all."""
    encoding = _encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace") if encoding == "utf-8" else "\0"
    if "\0" in text:
        raise UsageError(f"{name} is not text, or is cut short; save a spreadsheet as CSV")
    return (
        (text if text.isascii() else text.translate(_PLAIN))
        .replace("\r\n", "\n")
        .replace("\r", "\n")
        .rstrip("\x1a")
    )


def lines_of(text: str) -> Iterator[tuple[int, str]]:
    """With their numbers, and without comments or rows that have only empty cells."""
    for number, found in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), 1):
        line = found[0]
        line = _COMMENT.sub("", line) if "#" in line or "%" in line or "/" in line else line
        if line.strip(' \t,;|"') or line == '""':  # which is how pandas writes a lone missing value
            yield number, line


def plain_number(text: str, mark: str) -> str:
    """With a decimal point for the decimal `mark`, and no separators of thousands."""
    if _GROUPED[mark].fullmatch(text):
        return re.sub(rf"[^-\d{mark}]", "", text).replace(mark, ".")
    return text if mark == "." else text.replace(".", "?").replace(",", ".")


def may_be_thousands(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text))


def tell(message: str) -> None:
    print(f"variates: {message}", file=sys.stderr)
