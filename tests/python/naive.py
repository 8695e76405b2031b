"""Oracles, and texts for them."""

import numpy as np
from hypothesis import strategies as st


def _suffix(text, at, collection):
    rest = [int(symbol) for symbol in text[at:]]
    return [*rest[: rest.index(0)], at - len(text)] if collection else rest


def suffix_array(text, collection=False):
    return sorted(range(len(text)), key=lambda at: _suffix(text, at, collection))


def common(a, b):
    return next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b)))


def lcp_array(text, collection=False):
    suffixes = sorted(_suffix(text, at, collection) for at in range(len(text)))
    return [common(suffixes[i - 1], suffix) if i else 0 for i, suffix in enumerate(suffixes)]


@st.composite
def texts(draw, dtypes=("u1", "u2", "u4")):
    dtype = draw(st.sampled_from(dtypes))
    alphabet = draw(st.lists(st.integers(0, np.iinfo(dtype).max), min_size=1, max_size=5))
    return np.array(draw(st.lists(st.sampled_from(alphabet), max_size=40)) * draw(st.integers(1, 3)), dtype)
