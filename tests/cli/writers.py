"""Writers of every format and wrapping that gpusa reads. Records are (name, letters)."""

import bz2
import gzip
import io
import lzma
import re
import struct
import tarfile
import zipfile

from support import run


def wrapped(letters, width):
    return [letters[at : at + width] for at in range(0, len(letters), width)]


def lines(*all_lines):
    return "".join(line + "\n" for line in all_lines).encode()


def fasta(records):
    return b"".join(lines(f">{name} about it", *wrapped(letters, 70)) for name, letters in records)


def numbered_rows(letters):
    return [f"{60 * i + 1:9} " + " ".join(wrapped(row, 10)) for i, row in enumerate(wrapped(letters, 60))]


def numbered_fasta(records):
    return b"".join(lines(f">{name}", *numbered_rows(letters)) for name, letters in records)


def pir(records):
    return b"".join(
        lines(f">DL;{name}", "a gene - Homo sapiens", *wrapped(letters + "*", 60), "C;Date: 1999")
        for name, letters in records
    )


def fastq(records):
    return b"".join(lines(f"@{name}", letters, "+", "@" * len(letters)) for name, letters in records)


def genbank(records):
    return b"".join(
        lines(
            f"LOCUS       other {len(letters)} bp    DNA     linear   UNA 01-JAN-2000",
            f"VERSION     {name}  GI:1",
            "COMMENT     A word such as",
            "            ORIGIN may stand here.",
            "ORIGIN",
            *numbered_rows(letters.lower()),
            "//",
        )
        for name, letters in records
    )


def embl(records):
    return b"".join(
        lines(
            f"ID   {name}; ; linear; DNA; STD; UNC; {len(letters)} BP.",
            "XX",
            f"SQ   Sequence {len(letters)} BP;",
            *(
                f"     {' '.join(wrapped(row, 10)):66}{60 * i + len(row):9}"
                for i, row in enumerate(wrapped(letters, 60))
            ),
            "//",
        )
        for name, letters in records
    )


def gff3(records):
    return lines("##gff-version 3", "a\t.\tgene\t1\t2\t.\t+\t.\tID=g", "##FASTA") + fasta(records)


def gfa(records):
    return lines(
        "H\tVN:Z:1.0", *(f"S\t{name}\t{letters}\tDP:i:1" for name, letters in records), "L\ta\t+\tb\t-\t0M"
    )


def gfa2(records):
    return lines("H\tVN:Z:2.0", *(f"S\t{name}\t{len(letters)}\t{letters}" for name, letters in records))


def reverse_complement(letters):
    return letters[::-1].translate(str.maketrans("ACGTacgt", "TGCAtgca"))


def sam(records):
    """Every other read lies on the reverse strand."""
    rows = ["@SQ\tSN:r\tLN:9999999"]
    for number, (name, letters) in enumerate(records):
        flags, stored = (20, reverse_complement(letters)) if number % 2 else (4, letters)
        rows += [
            f"{name}\t{flags}\t*\t0\t0\t*\t*\t0\t0\t{stored or '*'}\t*",
            f"{name}\t256\tr\t1\t0\t1M\t*\t0\t0\tA\t*",
        ]
    return lines(*rows)


def bam(records):
    return run("samtools", "view", "-b", stdin=sam(records)).stdout


def two_bit(records, order="<", version=0, backwards=False):
    def blocks(pattern, letters):
        spans = [found.span() for found in re.finditer(pattern, letters)]
        return struct.pack(
            f"{order}{1 + 2 * len(spans)}I", len(spans), *(a for a, _ in spans), *(b - a for a, b in spans)
        )

    bodies = []
    for _, letters in records:
        digits = letters.upper().translate(str.maketrans("TCAGN", "01230")) + "0" * (-len(letters) % 4)
        packed = int(digits or "0", 4).to_bytes(len(digits) // 4, "big")
        bodies.append(
            struct.pack(order + "I", len(letters))
            + blocks("[Nn]+", letters)
            + blocks("[a-z]+", letters)
            + bytes(4)
            + packed
        )
    table = struct.pack(order + "4I", 0x1A412743, version, len(records), 0)
    start = len(table) + sum(5 + 4 * version + len(name) for name, _ in records)
    for number, (name, _) in enumerate(records):
        before = bodies[number + 1 :] if backwards else bodies[:number]
        table += (
            bytes([len(name)])
            + name.encode()
            + struct.pack(order + "IQ"[version], start + sum(map(len, before)))
        )
    return table + b"".join(bodies[::-1] if backwards else bodies)


FORMATS = {
    **{
        writer.__name__: writer
        for writer in (fasta, numbered_fasta, pir, fastq, genbank, embl, gff3, gfa, gfa2, sam, bam, two_bit)
    },
    "two_bit_long": lambda records: two_bit(records, ">", 1),
    "two_bit_backwards": lambda records: two_bit(records, backwards=True),
}


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def tarred(members, dialect=tarfile.PAX_FORMAT):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", format=dialect) as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return buffer.getvalue()


WRAPPINGS = {
    "plain": lambda data: data,
    "gzip": gzip.compress,
    "bgzf": lambda data: run("bgzip", stdin=data).stdout,
    "zstd": lambda data: run("zstd", stdin=data).stdout,
    "xz": lambda data: lzma.compress(data, preset=1),
    "bzip2": bz2.compress,
    "zip": lambda data: zipped({"README": b"> A quote\nand more words\n", "dé/data": data}),
    "stored zip": lambda data: zipped({"data": data}, zipfile.ZIP_STORED),
    "tar": lambda data: tarred({"._data.fa": b"\0\5\x16\7\0\2\0\0", "é" * 90: data}),
    "gzip in tar.bz2": lambda data: bz2.compress(
        tarred({"data.gz": gzip.compress(data)}, tarfile.GNU_FORMAT)
    ),
}
