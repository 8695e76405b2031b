"""Queries on real genomes, against the tools that people use for them."""

import gzip
import random

import inputs
import pytest
from support import fails, gpusa, read, run, table, write


def strain(name, file):
    return write(
        name,
        gzip.decompress(
            inputs.package_files("ragout-examples", f"references/{file}.fasta.gz")[0].read_bytes()
        ),
    )


@pytest.fixture
def index():
    gpusa("build", strain("reference.fa", "MG1655-K12"), "-o", "a.gsa", "--lcp")
    return "a.gsa"


@pytest.mark.parametrize("mismatches", [0, 2])
def test_locate_agrees_with_seqkit_and_bedtools(mismatches):
    gpusa("build", strain("reference.fa", "O395"), "-o", "a.gsa")  # two chromosomes
    draw, lines = (
        random.Random(1),
        [line for line in read("reference.fa").decode().split("\n") if len(line) >= 60 and line[0] != ">"],
    )
    queries = {
        f"q{i}": draw.choice(lines)[: draw.randrange(14 if mismatches else 8, 30)] for i in range(30)
    } | ({} if mismatches else {"palindrome": "GAATTC"})
    write("queries.fa", "".join(f">{name}\n{bases}\n" for name, bases in queries.items()).encode())
    result = gpusa("locate", "a.gsa", "-f", "queries.fa", "--both-strands", "--mismatches", mismatches)
    theirs = table(run("seqkit", "locate", "--bed", "-m", mismatches, "-f", "queries.fa", "reference.fa"))
    assert sorted(hit[:4] + hit[5:] for hit in table(result)) == sorted(hit[:4] + hit[5:] for hit in theirs)
    fetched = table(
        run(
            "bedtools",
            "getfasta",
            "-s",
            "-tab",
            "-fi",
            "reference.fa",
            "-bed",
            write("hits.bed", result.stdout),
        )
    )
    for hit, (_, bases) in zip(table(result), fetched, strict=True):
        assert sum(a != b for a, b in zip(bases, queries[hit[3]], strict=True)) == int(hit[4])


def test_mems_agree_with_mummer(index):
    theirs, strand = [], "+"
    for line in (
        run("mummer", "-maxmatch", "-n", "-b", "-c", "-l", 20, "reference.fa", strain("query.fa", "DH1"))
        .stdout.decode()
        .splitlines()
    ):
        if line[0] == ">":
            strand = "-" if line.endswith("Reverse") else "+"
            continue
        start, query, length = map(int, line.split()[-3:])
        theirs.append((start - 1, query - (1 if strand == "+" else length), length, strand))
    ours = [
        (int(m[1]), int(m[3]), int(m[4]), m[5])
        for m in table(gpusa("mems", index, "query.fa", "--min-length", 20, "--both-strands"))
    ]
    assert len(ours) > 10_000 and sorted(ours) == sorted(theirs)


def test_repeats_agree_with_genometools(index):
    run("gt", "suffixerator", "-db", "reference.fa", "-dna", "-suf", "-lcp", "-tis", "-indexname", "gt")
    lines = [
        line.split()
        for line in run("gt", "repfind", "-l", 20, "-ii", "gt").stdout.decode().splitlines()
        if line[0] != "#"
    ]
    ours = [(r[1], r[3], r[4]) for r in table(gpusa("repeats", index, "--min-length", 20))]
    assert len(ours) > 1000 and sorted(ours) == sorted((r[2], r[6], r[0]) for r in lines)


def test_appending_a_copy_gives_the_bytes_of_one_build(index):
    gpusa("append", index, "reference.fa")
    assert read(index) == gpusa("build", "reference.fa", "reference.fa", "-o", "-", "--lcp").stdout


def test_output_is_in_input_order_and_no_match_is_no_failure():
    gpusa("build", "-", "-o", "a.gsa", stdin=b">z\nAAGR\n>a\nYCTT\n")
    assert table(gpusa("locate", "a.gsa", "tt", "GGG", "AGR", "--both-strands")) == [
        ["z", "0", "2", "tt", "0", "-"],
        ["a", "2", "4", "tt", "0", "+"],
        ["z", "1", "4", "AGR", "0", "+"],
        ["a", "0", "3", "AGR", "0", "-"],
    ]
    assert table(gpusa("locate", "a.gsa", "A", "--max-hits", 1)) == [["z", "0", "1", "A", "0", "+"]]


@pytest.mark.parametrize(("text", "kind"), [(b">p\nMEEPQSDL\n", "protein"), (b"ACGT", "raw text")])
def test_both_strands_is_refused_without_strands(text, kind):
    gpusa("build", "-", "-o", "a.gsa", stdin=text)
    assert f"holds {kind}" in fails("count", "a.gsa", "A", "--both-strands")
