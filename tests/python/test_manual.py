"""The Python of the README, the manual and the docstrings runs."""

import doctest
import gzip
import re

import pytest
from support import ROOT, dna, write

import gpusa


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_page_runs(page):
    write("genome.fa.gz", gzip.compress(b">chr1\nTTGATTACA" + dna(500) + b"\n"))
    names = {}
    exec("".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.S)), names)
    assert names["sa"].tolist() == [5, 3, 1, 0, 4, 2] and names["index"].count("GATTACA") == 1


def test_every_name_has_a_docstring_and_a_place_in_the_manual():
    page = (ROOT / "docs/python.md").read_text()
    assert [name for name in gpusa.__all__ if not getattr(gpusa, name).__doc__ or name not in page] == []
    assert doctest.testmod(gpusa) == (0, 2)
