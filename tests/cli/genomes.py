"""Small random genomes and annotations, with what real ones have at their edges."""

import random

from writers import lines, reverse_complement, wrapped

BLOCK_EDGES = [15, 16, 31, 32, 33, 63, 64, 65, 95, 96, 127, 128, 129, 191, 192, 193, 383, 384, 385]


def random_letters(draw, size):
    letters = ""
    while len(letters) < size:
        length = draw.choice([1, 2, 5, 40, 300])
        start = draw.randint(0, len(letters))
        copy = letters[start : start + length]
        letters += draw.choice(
            [
                *("".join(draw.choices(alphabet, k=length)) for alphabet in ["ACGT"] * 6 + ["acgt", "AT"]),
                "".join(draw.choices("NnRYKMSWBDHVXU-*", k=min(length, 5))),
                draw.choice("NNnA") * length,
                "".join(draw.choices("ACGT", k=3)) * (length // 3),
                copy,
                reverse_complement(copy),
            ]
        )
    return letters[:size]


def random_genome(seed, with_empty=True):
    """Records of (header, letters). Some genomes are plain bases of a length at the edge of a block."""
    draw = random.Random(seed)
    if seed % 4 == 0:
        return [("only", "".join(draw.choices("ACGT", k=draw.choice(BLOCK_EDGES))))]
    records = []
    for number in range(draw.randint(1, 6)):
        size = draw.choice([0 if with_empty else 3, 1, 2, *draw.sample(BLOCK_EDGES, 2), 2000, 9000])
        ends = [draw.choice(["", "", "N", "NNNNNNN", "n"]) if size else "" for _ in range(2)]
        comment = draw.choice(["", "", " a comment", "\tafter a tab ", "  two blanks"])
        records.append((f"s{number}{comment}", ends[0] + random_letters(draw, size) + ends[1]))
    records.insert(draw.randint(0, len(records)), ("main", "".join(draw.choices("ACGT", k=1500))))
    return records


def as_fasta(records):
    return b"".join(lines(f">{header}", *wrapped(letters, 60)) for header, letters in records)


def random_annotation(seed, records):
    """A GTF and a list of junctions. Their ends come from few places, so that many are shared or conflict."""
    draw = random.Random(seed)
    places = {
        header.split()[0]: sorted(
            {at + step for at in draw.sample(range(2, len(letters) - 2), 8) for step in (0, 1)}
            | {
                letters.find(motif, at) + after
                for motif, after in (("GT", 0), ("CT", 0), ("AG", 3), ("AC", 3))
                for at in (50, 700)
                if motif in letters[at:-5]
            }
        )
        for header, letters in records
        if len(letters) >= 1000
    }
    gtf, junctions = [], []
    for number in range(draw.randint(1, 12)):
        name, strand = draw.choice(list(places)), draw.choice("++--.")
        edges = sorted(draw.sample(places[name], 2 * draw.randint(1 if number else 2, 4)))
        for first, last in zip(edges[::2], edges[1::2], strict=True):
            attributes = [
                f'gene_id "g{number // 2}";',
                f'transcript_id "t{number}";',
                'gene_name "a b";',
                "gene_biotype=coding;",
                f'other "o{number}";',
            ]
            kept = " ".join(word for word in attributes if draw.random() < 0.9)
            gtf += [
                f"{name}\tsource\t{kind}\t{first}\t{last}\t.\t{strand}\t.\t{kept}" for kind in ("exon", "CDS")
            ]
        junctions.append(f"{name}\t{edges[-2] + 1}\t{edges[-1] + 1}\t{draw.choice('+-.12')}")
        junctions += [
            f"{name}\t{a + 1}\t{b - 1}\t{draw.choice('+-.')}"
            for a, b in zip(edges[1::2], edges[2::2], strict=False)
            if b - a > 2
        ]
    draw.shuffle(gtf)
    return lines("# a comment", *gtf), lines(*junctions)
