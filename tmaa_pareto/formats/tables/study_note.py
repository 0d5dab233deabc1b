"""A design's study, as one note. It has a study file's keys, with spaces in place of commas:

    # study_definition: name=wifi array={elements=16 spacing=0.5} objectives=[sll sbl]

It holds nothing that a spreadsheet would split, quote or run. No key of a study is named here, so
a new one needs no code.
"""

import json
import re
import textwrap
import zlib
from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import quote, unquote

import numpy as np

from tmaa_pareto.antenna.design import Design
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import quoted

KEY = "study_definition"
_LONGEST_LINE = 30_000  # Excel's cells hold 32,767 characters
_DEEPEST = 12
_BEGINNING = re.compile(r"\w+ *=")
_TOKEN = re.compile(r"""[\[\]{}=]|[^\[\]{}=\s,;"']+""")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WORDS = {"true": True, "false": False, "null": None}


def study_record(design: Design) -> dict[str, Any] | None:
    """The keys of the design's study, and under `origin` which of its results the design is."""
    study, origin = design.provenance.study, design.provenance.origin
    if study is None:
        return None
    checked = {"origin": {**origin, "checksum": checksum(design)}} if origin else {}
    return study.to_mapping() | checked


def checksum(design: Design) -> int:
    """Shows whether the rows were edited. It leaves out the digits that a spreadsheet may drop."""
    arrays = design.compacted().arrays.values()
    rounded = (np.round(array.astype("<f8"), 5) + 0.0 for array in arrays)
    return zlib.crc32(b"".join(array.tobytes() for array in rounded))


def record_lines(record: Mapping[str, Any]) -> list[str]:
    """The texts of the notes that hold a record. Only a very long one needs several."""
    text = _text(record)[1:-1]
    if len(text) <= _LONGEST_LINE:
        return [text]
    return textwrap.wrap(text, _LONGEST_LINE, break_long_words=False, break_on_hyphens=False)


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + " ".join(f"{_text(k)}={_text(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + " ".join(map(_text, value)) + "]"
    if not isinstance(value, str):
        return json.dumps(value).removesuffix(".0")
    text = quote(value, safe="/*", errors="surrogatepass")
    # A name such as 2024 stays text by having its first character escaped.
    return text if isinstance(_scalar(text), str) else f"%{ord(text[0]):02X}{text[1:]}"


def begins_record(text: str) -> bool:
    """False for a remark, such as the study that earlier releases wrote only for people to read."""
    return bool(_BEGINNING.match(text))


def read_record(text: str) -> dict[str, Any]:
    tokens = iter([*_TOKEN.findall(text), "}"])
    record = _mapping(tokens, 0)
    if next(tokens, None) is not None:
        raise InputError("it has a } with no {")
    return record


def _mapping(tokens: Iterator[str], depth: int) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    while (token := _next(tokens)) != "}":
        if _next(tokens) != "=":
            raise InputError(f"expected key=value at {quoted(token)}")
        if (key := unquote(token)) in mapping:
            raise InputError(f"{quoted(key)} is given twice")
        mapping[key] = _value(_next(tokens), tokens, depth + 1)
    return mapping


def _value(token: str, tokens: Iterator[str], depth: int) -> Any:
    if depth > _DEEPEST:
        raise InputError("it is nested too deeply")
    if token == "{":
        return _mapping(tokens, depth)
    if token == "[":
        return [_value(each, tokens, depth + 1) for each in iter(lambda: _next(tokens), "]")]
    if token in "]}=":
        raise InputError(f"a value or a closing bracket is missing before {token}")
    return _scalar(token)


def _next(tokens: Iterator[str]) -> str:
    if (token := next(tokens, None)) is None:
        raise InputError("it is cut short, or a bracket is not closed")
    return token


def _scalar(token: str) -> Any:
    if _NUMBER.fullmatch(token):
        return int(token) if token.lstrip("+-").isdigit() and len(token) < 25 else float(token)
    return _WORDS.get(token, unquote(token))
