"""An index rebuilt from docs/index-format.md alone, with naive sorting, has the bytes that gpusa writes."""

import ctypes
import struct
from bisect import bisect_left
from itertools import accumulate
from os.path import commonprefix

import pytest
from support import dna, gpusa, read, write

PAGE = 4096
PIECE = 65536
COLLECTION, NUCLEOTIDES, LCP, BWT = 1, 2, 4, 8


def checksum(data, seed=0):
    xxh3 = ctypes.CDLL("libxxhash.so.0").XXH3_64bits_withSeed
    xxh3.argtypes = ctypes.c_char_p, ctypes.c_size_t, ctypes.c_uint64
    xxh3.restype = ctypes.c_uint64
    return xxh3(data, len(data), seed)


def pieces(data):
    return [data[start : start + PIECE] for start in range(0, len(data), PIECE)]


def pack(code, values):
    return b"".join(struct.pack(f"<{code}", value) for value in values)


def prefix_table(text, coded):
    bits = max(1, (len(coded) - 1).bit_length())
    length = max(1, ((len(text) // 16).bit_length() - 1) // bits)

    def key(start):
        value = 0
        for i, symbol in enumerate(text[start : start + length]):
            shift = bits * (length - 1 - i)
            code = bisect_left(coded, symbol)
            if code >> bits:
                return value | (1 << shift + bits) - 1
            value |= code << shift
            if symbol not in coded:
                break
        return value

    keys = sorted(map(key, range(len(text))))
    return [bisect_left(keys, value) for value in range((1 << bits * length) + 1)]


def index_bytes(records, flags, coded_mask):
    sequences = [sequence + b"\0" * (flags & COLLECTION) for sequence in records.values()]
    names = [name + b"\0" for name in records]
    text = b"".join(sequences)
    suffixes = [sequence[start:] for sequence in sequences for start in range(len(sequence))]
    sa = sorted(range(len(text)), key=suffixes.__getitem__)
    letters = [suffixes[p][: -1 if flags & COLLECTION else None] for p in sa]
    lcp = [0] + [len(commonprefix(letters[i : i + 2])) for i in range(len(sa) - 1)]  # noqa: RUF071
    coded = [symbol for symbol in range(256) if coded_mask[symbol // 8] >> symbol % 8 & 1]
    sections = [
        text,
        pack("Q", accumulate(map(len, sequences))),
        pack("Q", accumulate(map(len, names))),
        b"".join(names),
        pack("I", prefix_table(text, coded)),
        pack("I", sa),
        pack("I", lcp) if flags & LCP else b"",
        bytes(text[p - 1] for p in sa) if flags & BWT else b"",
    ]

    padded = [section + bytes(-len(section) % PAGE) for section in sections]
    sums = [pack("Q", map(checksum, pieces(section))) for section in padded]
    *offsets, end = accumulate(map(len, padded), initial=PAGE)
    sum_of_sums = 0
    for piece in pieces(b"".join(sums)):
        sum_of_sums = checksum(piece, sum_of_sums)
    header = b"\x89GSA\r\n\x1a\n" + pack("I", [1, 0, flags, 4])
    header += pack("Q", [len(text), len(records), len(sections[3])]) + coded_mask + pack("Q", [sum_of_sums])
    for place in zip(offsets, map(len, sections), accumulate(map(len, sums), initial=end), strict=False):
        header += pack("Q", place)
    header += bytes(3808)
    return header + pack("Q", [checksum(header)]) + b"".join(padded + sums)


GENOME = {b"r%d" % i: dna(500, i) for i in range(40)} | {b"odd": b"AC*GNNTYA", b"none": b""}
PROTEIN = {b"p": b"MKVLEFFQ" * 9, b"q": b"PEPTIDE"}


@pytest.mark.parametrize(
    ("records", "flags"),
    [
        (GENOME, COLLECTION | NUCLEOTIDES | LCP | BWT),
        (PROTEIN, COLLECTION | BWT),
        ({b"text": dna(3000).lower() + b"\0\xff"}, LCP),
    ],
)
def test_the_page_gives_every_byte(records, flags):
    fasta = b"".join(b">%s\n%s\n" % record for record in records.items())
    source = write("input", fasta if flags & COLLECTION else records[b"text"])
    extras = [option for option, flag in (("--lcp", LCP), ("--bwt", BWT)) if flags & flag]
    gpusa("build", source, "-o", "a.gsa", *extras)
    assert read("a.gsa") == index_bytes(records, flags, coded_mask=read("a.gsa")[48:80])
