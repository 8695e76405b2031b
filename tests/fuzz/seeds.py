"""Writes a small file of each format and wrapping into a folder, for the reader's fuzzer to start from."""

import gzip
import sys
from pathlib import Path

from writers import FORMATS, WRAPPINGS, bam, fastq

RECORDS = [("a", "GATTacaNNNGATTACA" * 5), ("b", ""), ("c", "TTGACCA")]
SEEDS = {
    **{name: writer(RECORDS) for name, writer in FORMATS.items()},
    **{
        name: wrap(fastq(RECORDS)).rstrip(b"\0") + bytes(1024 * (name == "tar"))
        for name, wrap in WRAPPINGS.items()
    },
    "plain bam": gzip.decompress(bam(RECORDS)),
    "utf16": fastq(RECORDS).decode().encode("utf-16"),
    "table": b"A title\nname;sequence\n\"a;b\";GATTACAGATT\nc;5'-ACGT-3'\n",
}

for name, data in SEEDS.items():
    Path(sys.argv[1], name).write_bytes(data)
