"""Hypothesis strategies that change a file's bytes or a mapping's values, with or without harm."""

import copy
import re

from hypothesis import given, settings
from hypothesis import strategies as st

_SCRAPS = [
    *"\n\t ,;:#%-\"'[]{}&*!|>?.0\\/()\x00\x1b\ufeff\u2212\u00b2",
    *(
        "1e999",
        "nan",
        ".inf",
        "9" * 400,
        "1e-320",
        "---\n",
        "<<: ",
        "&a ",
        "*a",
        "!!set ",
        "!!int ",
    ),
    *('"\\ud800"', '"\\UFFFFFFFF"', "%YAML 1.7\n---\n", "0x_", "2001-13-45", "null", "true", "[]"),
]
_MILD_SHARE = 1 / 3  # other damage is nearly always refused, and so tests nothing past the reader
_LINE_ENDS = ["\n", "\r\n", "\r"]
_ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]
_ODD_VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.integers(-2, 40)
    | st.sampled_from([0.1, 0.5, 1e-12, 10**400, b"x", 1j, *_SCRAPS, "\ud800"])
    | st.sampled_from(["qas", "bots", "sots", "npm", "difference", "ripple", "sbl9", "de", "sa"]),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(
            st.sampled_from(["min", "max", "step", "only", "taylor", "sll", "\ud800", 1, None]),
            inner,
            max_size=3,
        )
    ),
    max_leaves=5,
)


@st.composite
def mangled_bytes(draw, texts):
    """One of the texts with a few spans cut, replaced or repeated, or with one digit changed."""
    text = draw(st.sampled_from(texts))
    random = draw(st.randoms(use_true_random=True))  # spreads the damage evenly
    if random.random() < _MILD_SHARE:
        at = random.choice([digit.start() for digit in re.finditer("[0-9]", text)])
        return f"{text[:at]}{random.randint(0, 9)}{text[at + 1 :]}".encode()
    for _ in range(random.randint(1, 3)):
        first = random.randint(0, len(text))
        last = first + random.choice([0, 1, 1, 3, 20, 2000])
        text = text[:first] + random.choice(["", 2 * text[first:last], *_SCRAPS]) + text[last:]
    content = text.encode(random.choice(["utf-8"] * 6 + ["utf-16", "latin-1"]), "replace")
    return content[: random.randint(0, len(content))] if random.random() < 0.05 else content


@st.composite
def resaved_bytes(draw, texts):
    """One of the texts, and its bytes as another editor might save it, meaning the same."""
    text = draw(st.sampled_from(texts))
    padding, line_end = draw(st.sampled_from(["", "  "])), draw(st.sampled_from(_LINE_ENDS))
    above = draw(st.sampled_from(["", "# checked by eye\n"]))
    if text.startswith("{"):
        above = ""
    resaved = (above + text + draw(st.sampled_from(["", "\n\n"]))).replace("\n", padding + line_end)
    return text, resaved.encode(draw(st.sampled_from(_ENCODINGS)))


def accepted_share(strategy, examples, accepts):
    """The share of the strategy's examples for which `accepts` is true."""
    outcomes = []

    @settings(max_examples=examples)
    @given(strategy)
    def attempt(example):
        outcomes.append(accepts(example))

    attempt()
    return sum(outcomes) / len(outcomes)


@st.composite
def mangled_mappings(draw, mappings):
    """One of the mappings with a value or two, replaced or removed, or with a number scaled."""
    mapping = copy.deepcopy(draw(st.sampled_from(mappings)))
    random = draw(st.randoms(use_true_random=True))
    if random.random() < _MILD_SHARE:
        numbers = [slot for slot in _slots(mapping) if type(slot[0][slot[1]]) in (int, float)]
        holder, key = random.choice(numbers)
        holder[key] *= random.choice([0, 0.5, 2, -1])
        return mapping
    for _ in range(random.randint(1, 2)):
        if slots := list(_slots(mapping)):
            holder, key = random.choice(slots)
            if random.random() < 0.2:
                del holder[key]
            else:
                holder[key] = draw(_ODD_VALUES)
    return mapping


def _slots(holder):
    if isinstance(holder, dict | list):
        for key in holder if isinstance(holder, dict) else range(len(holder)):
            yield holder, key
            yield from _slots(holder[key])
