"""Hypothesis strategies that damage a file's bytes or a mapping's values."""

import copy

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
    """One of the texts with a few spans cut, replaced or repeated, in some encoding."""
    text = draw(st.sampled_from(texts))
    random = draw(st.randoms(use_true_random=True))  # spreads the damage evenly
    for _ in range(random.randint(1, 3)):
        first = random.randint(0, len(text))
        last = first + random.choice([0, 1, 1, 3, 20, 2000])
        text = text[:first] + random.choice(["", 2 * text[first:last], *_SCRAPS]) + text[last:]
    content = text.encode(random.choice(["utf-8"] * 6 + ["utf-16", "latin-1"]), "replace")
    return content[: random.randint(0, len(content))] if random.random() < 0.05 else content


@st.composite
def mangled_mappings(draw, mappings):
    """One of the mappings with a value or two, at any depth, replaced or removed."""
    mapping = copy.deepcopy(draw(st.sampled_from(mappings)))
    random = draw(st.randoms(use_true_random=True))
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
