"""A column of a user's own numbers."""

import csv
import io
import itertools
import math
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from variates.readers.errors import UsageError
from variates.readers.text_files import decoded, lines_of, may_be_thousands, plain_number, read_bytes, tell

MOST_BYTES, MOST_VALUES = 250 * 10**6, 10**7
_INSPECTED, _MOST_TITLES = 2000, 20  # lines
_NUMBER = re.compile(r"[-+]?([.,]?\d[\d.,' ]*([ed][-+]?\d+)?|inf(inity)?|nan)", re.IGNORECASE)
_MISSING = re.compile(r"n/?a|null|none|#[a-z/0]+[!?]?", re.IGNORECASE)
_ONE_COMMA = re.compile(r"[-+]?(\d{1,3}(\.\d{3})*|\d+)(,\d+)?(e[-+]?\d+)?", re.IGNORECASE)
_SUMMARIES = frozenset({"total", "totals", "grand total", "sum", "mean", "average"})
_ROW_WITH_QUOTES = re.compile(r'^(?!#)(?:[^"\n]*+(?<![^,;\t\n"])"[^"]{0,2000}+")++[^"\n]*+$', re.MULTILINE)
_ROW_AS_COMMENT = re.compile(r'^"?[#%]\S[^,;\t\n]*[,;\t](?:.*[,;\t])?"?[-+]?\.?\d.*', re.MULTILINE)
_BAD_COLUMN = "--column must be a name, a number from 1, or 'all'"


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def is_data(self) -> bool:
        return any(map(_NUMBER.fullmatch, self.cells))


def _rows(lines: Iterable[tuple[int, str]], separator: str) -> Iterator[Row]:
    for number, line in lines:
        if '"' in line:
            cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))
        else:
            cells = line.split(None if separator == " " else separator)
        yield Row(number, [cell.strip() for cell in cells])


def _separator(lines: list[tuple[int, str]], decimal: str | None) -> str:
    """From the lines that hold numbers. A semicolon also stands for none."""
    numeric = [
        (n, re.sub(r'"[^"]*"', "0", x).strip()) for n, x in lines if re.search(r'(^|[\s,;|"])[-+]?[.,]?\d', x)
    ]
    body = [line for _, line in numeric[len(numeric) // 2 :]] or [""]
    raw = [line for _, line in lines[len(lines) // 2 :]]
    for separator in ";\t|":
        if all(
            separator in (line.strip() if separator == "\t" and "," in line and "." in line else line)
            for line in raw
        ) and any(row.is_data for row in _rows(lines, separator)):
            return separator
    if not any("," in line for line in body):
        return " "
    if not all(_ONE_COMMA.fullmatch(word) for line in body for word in line.split()) or decimal == "point":
        return ","
    if decimal == "comma" or any(
        " " in line or "," not in line or re.search(r"^-0,|,0\d|e", line, re.IGNORECASE) for line in body
    ):
        return " "
    # Each line is two integers or one fraction. Only a header can decide.
    headers = [
        line for _, line in itertools.takewhile(lambda x: not _ONE_COMMA.fullmatch(x[1].strip()), lines)
    ]
    if headers:
        return "," if "," in re.sub(r'"[^"]*"', "", headers[-1]) else " "
    raise UsageError(
        f"line {numeric[0][0]}: {numeric[0][1]!r:.40} may be two columns or one number; say "
        "--decimal point or --decimal comma"
    )


def _is_header(row: Row, following: list[Row]) -> bool:
    """Text where the later rows have numbers. A missing value, or a mistyped number, is not a header."""
    if (
        len(row.cells) == 1
        and re.fullmatch(r"[-+]?[.,]?\d\S*", row.cells[0])
        and not re.search(r"\d[-/]\d", row.cells[0])
    ):
        return False
    if not row.is_data:
        return not all(_MISSING.fullmatch(cell) or not cell for cell in row.cells)
    if not following:
        return False
    pairs = zip(row.cells, following[-1].cells, strict=False)
    return any(
        _NUMBER.fullmatch(later) and not (_NUMBER.fullmatch(x) or _MISSING.fullmatch(x) or (k and not x))
        for k, (x, later) in enumerate(pairs)
    )


def _take_header(rows: list[Row], column: str | None, separator: str) -> list[str]:
    """Remove titles, the header and any row of units."""
    taken: list[list[str]] = []
    if rows and column in rows[0].cells and column.isdecimal() and int(column) > len(rows[0].cells):
        return rows.pop(0).cells  # named by a number, such as a year
    while rows and len(taken) < _MOST_TITLES and _is_header(rows[0], rows[1:]):
        follows_names = taken and (
            separator == " " or sum(map(bool, taken[-1])) >= len(rows[0].cells) - 1 > 0
        )
        if follows_names and rows[0].is_data:
            break
        line, cells = rows.pop(0)
        tell(f"line {line} is taken as a title or header: {' '.join(cells)!r:.60}")
        taken.append(cells)
    named = [cells for cells in taken if column and column.strip().casefold() in map(str.casefold, cells)]
    return (named or taken or [[]])[-1]


def _header_in_comment(text: str, first: Row, separator: str) -> list[str]:
    """As `numpy.savetxt` writes one, or where the first name begins with a comment's mark."""
    above = ["", *text.split("\n", first.line)[: first.line - 1]][-1]
    (row,) = _rows([(0, above.lstrip("#% "))], separator)
    names = [row.cells[0] or "#", *row.cells[1:]] if row.cells else []
    return names if len(names) == len(first.cells) else []


def _tell_of_doubts(text: str, rows: list[Row]) -> None:
    if found := _ROW_AS_COMMENT.search(text):
        line = text.count("\n", 0, found.start()) + 1
        tell(f"line {line} and any like it are skipped as comments: {found[0]!r:.60}")
    if rows[0] == (1, ["0"]) and all(re.search("[.,]", "".join(row.cells)) for row in rows[1:]):
        tell("line 1 is taken as the value 0; remove it if it is a header, as pandas writes")


def _columns(choice: str | None, header: list[str], data: list[Row]) -> list[int] | None:
    """None stands for every cell."""
    names, width = [name.casefold() for name in header], len(data[0].cells)
    if choice is not None:
        if width == 1 and choice.casefold().split() == names:
            return [0]
        if names.count(choice.strip().casefold()) == 1:
            return [names.index(choice.strip().casefold()) + max(width - len(names), 0)]  # R names no index
        if choice.isdecimal() and int(choice) > 0:
            return [int(choice) - 1]
        if choice.lower() != "all":
            raise UsageError(f"{_BAD_COLUMN}, got {choice!r}; the header is {header}")
        return None
    numeric = sorted(
        {k for row in data for k, cell in enumerate(row.cells[:width]) if _NUMBER.fullmatch(cell)}
    )
    has_index = header and (
        not header[0] or (len(header) == width - 1 >= 1 and [row.cells[0] for row in data[:2]] == ["1", "2"])
    )
    numeric = numeric[1:] if has_index and numeric[:1] == [0] and len(numeric) > 1 else numeric
    if len(numeric) > 1 and len(data) > 1:
        shown = ", ".join(
            f"{k + 1} ({header[k]})" if len(header) == width > k else str(k + 1) for k in numeric[:20]
        )
        raise UsageError(
            f"line {data[0].line}: there are numbers in the columns {shown}; choose one with --column"
        )
    return numeric if len(numeric) == 1 else None


def _cells(
    rows: Iterable[Row], columns: list[int] | None, width: int, separator: str
) -> Iterator[tuple[int, str]]:
    for line, cells in rows:
        if cells and cells[0].lower().rstrip(":") in _SUMMARIES:
            raise UsageError(f"line {line}: {cells[0]!r} looks like a summary of the data; remove the row")
        if columns is None:
            yield from ((line, cell) for cell in cells if cell)
        elif any(cells[width:]) or len(cells) <= columns[0] or (separator == " " and len(cells) < width):
            raise UsageError(f"line {line}: expected {max(width, columns[0] + 1)} columns, got {len(cells)}")
        else:
            yield line, cells[columns[0]]


def _decimal_mark(cells: list[tuple[int, str]], decimal: str | None) -> str:
    with_comma = [(line, cell) for line, cell in cells if "," in cell]
    if decimal or not with_comma:
        return "," if decimal == "comma" else "."
    for _, cell in with_comma:
        if not may_be_thousands(cell):
            return "." if cell.rfind(".") > cell.rfind(",") or cell.count(",") > 1 else ","
    if any(re.search(r"\.(?!\d{3}$)|^[-+]?0\.", cell) for _, cell in cells):
        return "."
    line, cell = with_comma[0]
    raise UsageError(
        f"line {line}: the comma in {cell!r} may mark thousands or decimals; say --decimal point or "
        "--decimal comma"
    )


def _number(line: int, cell: str, mark: str) -> float:
    for attempt in range(mark == ",", 2):
        try:
            value = float(plain_number(cell, mark).lower().replace("d", "e") if attempt else cell)
        except ValueError:
            continue
        if math.isfinite(value):
            return value
    cause = f"{cell!r:.40} is not a finite number with a decimal {'point' if mark == '.' else 'comma'}"
    raise UsageError(
        f"line {line}: {cause if cell and not _MISSING.fullmatch(cell) else 'a value is missing'}"
    )


def _from_text(text: str, column: str | None, decimal: str | None) -> np.ndarray:
    if '"' in text:  # a quoted cell may hold line ends, which move behind its row to keep the line numbers
        text = _ROW_WITH_QUOTES.sub(lambda row: row[0].replace("\n", " ") + "\n" * row[0].count("\n"), text)
    lines = lines_of(text)
    start = list(itertools.islice(lines, _INSPECTED))
    declared = re.fullmatch(r'"?sep=(.)"?\s*', start[0][1], re.IGNORECASE) if start else None
    start = start[bool(declared) :]
    separator = declared[1] if declared else _separator(start, decimal)
    rows = list(_rows(start, separator))
    header = _take_header(rows, column, separator)
    if not any(row.is_data for row in rows):
        raise UsageError("holds no numbers")
    header = header or _header_in_comment(text, rows[0], separator)
    _tell_of_doubts(text, rows)
    columns, width = _columns(column, header, rows), max(len(rows[0].cells), len(header) * (separator != " "))
    mark = _decimal_mark(list(_cells(rows, columns, width, separator)), decimal)
    cells = itertools.islice(
        _cells(itertools.chain(rows, _rows(lines, separator)), columns, width, separator), MOST_VALUES + 1
    )
    return np.fromiter((_number(line, cell, mark) for line, cell in cells), float)


def read_data(name: str, column: str | None, decimal: str | None) -> np.ndarray:
    content = read_bytes(name, MOST_BYTES)
    text = None if content.startswith(np.lib.format.MAGIC_PREFIX) else decoded(name, content)
    too_many = f"has too many values or lines: the limit is {MOST_VALUES:,}"
    try:
        if text and text.count("\n") > MOST_VALUES + _INSPECTED:
            raise UsageError(too_many)
        values = _from_array(content, column) if text is None else _from_text(text, column, decimal)
        if values.size > MOST_VALUES:
            raise UsageError(too_many)
    except (UsageError, ValueError, EOFError, csv.Error) as error:
        raise UsageError(f"{name}{',' if str(error).startswith('line') else ':'} {error}") from None
    return values


def _from_array(content: bytes, column: str | None) -> np.ndarray:
    array = np.load(io.BytesIO(content))
    if (array.squeeze().ndim <= 1 and column in (None, "1")) or column == "all":
        return array.ravel()
    if array.ndim != 2 or not (column and column.isdecimal() and 1 <= int(column) <= array.shape[1]):
        raise UsageError(f"has the shape {array.shape}; choose with --column, by a number from 1 or 'all'")
    return array[:, int(column) - 1]
