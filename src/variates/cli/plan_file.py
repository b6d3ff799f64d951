"""A plan: a law on each line, with its parameters."""

import difflib
import re

from variates.cli.parsing import Draw, as_usage_errors, parameters_of
from variates.generator.methods import SCALAR_LAWS, VECTOR_LAWS
from variates.readers.errors import UsageError
from variates.readers.text_files import decoded, lines_of, may_be_thousands, read_bytes, tell

MOST_BYTES, MOST_LAWS = 10**6, 1000
_PARAMETER = re.compile(r"\w+=.*|[-+.]?\d.*")
_GAP = re.compile(r'\w.*[,;]\s*(""\s*)?[,;]\s*"?[-+.]?\d')


def _words(line: str) -> tuple[list[str], bool]:
    """And whether any comma that is left in them must be a decimal one."""
    line = re.sub(r"\s*=\s*", "=", line.strip())
    is_sure = bool(re.search(r'[;\t"]', line))
    if (
        re.match(r'[,\s]*"?[A-Za-z_-]+"?\s*[,(]', line) and ";" not in line
    ):  # commas part all but quoted cells
        line = re.sub(r'("[^"]*")|,', lambda found: f"{found[1] or ''} ", line)
    return re.sub(r'[;"()]|,(?!\d)|(?<!\d),', " ", line).split(), is_sure


def _with_points(law: str, words: list[str], is_sure: bool) -> list[str]:
    could_be_apart = len(",".join(words).split(",")) <= len(parameters_of(law))
    for word in words:
        name, _, text = word.rpartition("=")
        if may_be_thousands(text):
            raise UsageError(
                f"the comma in {text!r} may mark thousands or decimals; leave it out, or write a point"
            )
        if "," in text and (text.count(",") > 1 or "." in text or (could_be_apart and not (name or is_sure))):
            raise UsageError(
                f"{text!r} may be one number or several; write decimal points, and spaces between numbers"
            )
    return [word.replace(",", ".") for word in words]


def _is_title(law: str, words: list[str]) -> bool:
    """It is not if it may be a mistyped law."""
    is_known = difflib.get_close_matches(law, [*SCALAR_LAWS, *VECTOR_LAWS], cutoff=0.8)
    return not is_known and not (words and all(map(_PARAMETER.fullmatch, words)))


def read_plan(name: str) -> list[Draw]:
    lines = list(lines_of(decoded(name, read_bytes(name, MOST_BYTES))))
    draws: list[Draw] = []
    if len(lines) > MOST_LAWS:
        raise UsageError(f"{name} is too long: the limit is {MOST_LAWS:,} lines, besides comments")
    for number, line in lines:
        words, is_sure = _words(line)
        if not words:
            continue
        law = words.pop(0).lower().replace("-", "_")
        if not draws and _is_title(law, words):
            tell(f"line {number} is taken as a title or header: {line.strip()!r:.60}")
            continue
        with as_usage_errors(f"{name}, line {number}: "):
            if _GAP.search(line):
                raise UsageError("a cell is empty; fill it, or name the parameters after it, as in scale=2")
            draws.append(
                Draw.of_words(law, _with_points(law, words, is_sure) if law in SCALAR_LAWS else words)
            )
    if not draws:
        raise UsageError(f"{name} names no law")
    return draws
