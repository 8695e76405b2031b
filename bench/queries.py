"""Searching an index, and growing it."""

import gzip
import itertools
import os
import random
import resource
import shutil
from pathlib import Path

import inputs
from harness import (
    BUILD,
    GPUSA,
    THREADS,
    against,
    best_of,
    build,
    digest,
    header,
    json_lines,
    require,
    row,
    timed,
)


def _evict(path: Path) -> None:
    with path.open("rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def search(folder: Path) -> None:
    """Counting on `chrx`, warm and cold."""
    index, lengths = folder / "chrx.gsa", [12, 17, 30, 50, 70]
    build("build", inputs.fasta("chrx"), "-o", index)
    text = inputs.text("chrx").read_bytes().replace(b"N", b"")
    header(
        "100,000 queries on `chrx`, one thread",
        "Length",
        "Warm, ns a query",
        "`sa_search`, ns",
        "Times as fast",
        "Cold: seconds of `gpusa count`",
    )
    for result in json_lines([BUILD / "bench" / "search-bench", index, *map(str, lengths)]):
        (folder / "queries").write_bytes(
            b"\n".join(text[p : p + result["length"]] for p in range(0, 600 * 100_000, 600))
        )
        _evict(index)
        cold = timed([GPUSA, "count", index, "-f", folder / "queries", "--threads", "1"])
        row(
            result["length"],
            f"{1e9 * result['gpusa']:.0f}",
            f"{1e9 * result['sa_search']:.0f}",
            against(result["sa_search"] / result["gpusa"], 5),
            f"{cold.seconds:.2f}",
        )
    _evict(index)
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_inblock
    timed([GPUSA, "locate", index, text[30_000_000:30_000_030].decode()])
    blocks = resource.getrusage(resource.RUSAGE_CHILDREN).ru_inblock - before
    print(f"\nOne query on the cold index reads {against(blocks / 2, 1000, at_most=True)} KiB.")


def mems(folder: Path) -> None:
    """E. coli DH1 against K-12, beside MUMmer."""
    header(
        "Maximal matches of 20 or more between two E. coli strains, both strands",
        "Program",
        "Seconds",
        "Matches",
        "Times as fast",
    )
    for name, file in (("reference.fa", "MG1655-K12.fasta.gz"), ("query.fa", "DH1.fasta.gz")):
        (folder / name).write_bytes(
            gzip.decompress(inputs.package_files("ragout-examples", f"references/{file}")[0].read_bytes())
        )
    peer = timed(
        ["mummer", "-maxmatch", "-n", "-b", "-l", "20", folder / "reference.fa", folder / "query.fa"],
        folder / "peer",
        rounds=3,
    )
    seconds = build("build", folder / "reference.fa", "-o", folder / "a.gsa", "--lcp", rounds=3).seconds
    seconds += timed(
        [
            GPUSA,
            "mems",
            folder / "a.gsa",
            folder / "query.fa",
            "--min-length",
            "20",
            "--both-strands",
            "--threads",
            THREADS,
        ],
        folder / "ours",
        rounds=3,
    ).seconds
    theirs = sorted(
        int(line.split()[-1]) for line in (folder / "peer").read_text().splitlines() if line[0] != ">"
    )
    require(
        sorted(int(line.split()[4]) for line in (folder / "ours").read_text().splitlines()) == theirs,
        "the matches differ",
    )
    row("`mummer -maxmatch -n -b`", f"{peer.seconds:.2f}", len(theirs), "")
    row("`gpusa build --lcp`, then `mems`", f"{seconds:.2f}", len(theirs), against(peer.seconds / seconds, 3))


def append(folder: Path) -> None:
    """Adding 1 % to `chrx`, beside a rebuild."""
    header(
        "Adding 700,000 bases of `ecoli` to `chrx`",
        "Index",
        "`append`, s",
        "`build`, s",
        "Ratio of times",
        "Ratio of processor times",
    )
    (folder / "new.fa").write_bytes(b">new\n" + inputs.text("ecoli").read_bytes()[:700_000] + b"\n")
    for extras in ([], ["--lcp"]):
        build("build", inputs.fasta("chrx"), "-o", folder / "old.gsa", *extras)
        rebuild = build(
            "build", inputs.fasta("chrx"), folder / "new.fa", "-o", folder / "all.gsa", *extras, rounds=3
        )
        grown = best_of(
            [
                build("append", shutil.copy(folder / "old.gsa", folder / "grown.gsa"), folder / "new.fa")
                for _ in range(3)
            ]
        )
        require(digest(folder / "grown.gsa") == digest(folder / "all.gsa"), "the appended index")
        row(
            f"`{' '.join(extras)}`" if extras else "Suffix array",
            f"{grown.seconds:.2f}",
            f"{rebuild.seconds:.2f}",
            against(grown.seconds / rebuild.seconds, 1, at_most=True),
            against(grown.processor_seconds / rebuild.processor_seconds, 0.5, at_most=True),
        )


def degenerate(folder: Path) -> None:
    """20-mers with four degenerate positions, beside their expansions."""
    index, draw = folder / "chrx.gsa", random.Random(1)
    build("build", inputs.fasta("chrx"), "-o", index)
    text = inputs.text("chrx").read_text().replace("N", "")
    header("10,000 20-mers on `chrx`, one thread", "Codes", "`--degenerate`, s", "All expansions, s", "Ratio")
    for name, codes in (("of two bases", {"R": "AG", "Y": "CT"}), ("N", {"N": "ACGT"})):
        patterns = []
        for at in draw.sample(range(len(text) - 20), 10_000):
            places = draw.sample(range(20), 4)
            patterns.append(
                [
                    next(code for code in codes if base in codes[code]) if i in places else base
                    for i, base in enumerate(text[at : at + 20])
                ]
            )
        expanded = [
            letters
            for pattern in patterns
            for letters in itertools.product(*(codes.get(c, c) for c in pattern))
        ]
        seconds, totals = [], []
        for queries, flags in ((patterns, ["--degenerate"]), (expanded, [])):
            (folder / "queries").write_text("".join("".join(letters) + "\n" for letters in queries))
            seconds.append(
                timed(
                    [GPUSA, "count", index, "-f", folder / "queries", "-t", "1", *flags],
                    folder / "counts",
                    rounds=3,
                ).seconds
            )
            totals.append(sum(map(int, (folder / "counts").read_text().split()[1::2])))
        require(totals[0] == totals[1], "degenerate counts")
        row(name, *(f"{value:.3f}" for value in seconds), against(seconds[0] / seconds[1], 1, at_most=True))
