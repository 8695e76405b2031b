"""Reading one long record in each format."""

import struct
import subprocess
import zipfile
from pathlib import Path

import inputs
from harness import MIB, against, build, digest, header, require, row


def _write_inputs(letters: bytes, folder: Path) -> None:
    with (folder / "FASTA").open("wb") as fasta, (folder / "GenBank").open("wb") as genbank:
        fasta.write(b">a\n")
        genbank.write(b"LOCUS       a %d bp\nORIGIN\n" % len(letters))
        for at in range(0, len(letters), 60):
            fasta.write(letters[at : at + 60] + b"\n")
            genbank.write(
                b"%9d %s %s %s %s %s %s\n"
                % (at + 1, *struct.unpack("10s" * 6, letters[at : at + 60].lower()))
            )
        genbank.write(b"//\n")
    packed = int(letters.translate(bytes.maketrans(b"TCAG", b"0123")), 4).to_bytes(len(letters) // 4, "big")
    (folder / "2bit").write_bytes(
        struct.pack("<4IBc5I", 0x1A412743, 0, 1, 0, 1, b"a", 22, len(letters), 0, 0, 0) + packed
    )
    with zipfile.ZipFile(folder / "zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.write(folder / "FASTA", "a.fa")
    for name, command in (("gzip", ["gzip", "-1c"]), ("BGZF", ["bgzip", "-l1", "-c"])):
        (folder / name).write_bytes(subprocess.check_output([*command, folder / "FASTA"]))


def formats(folder: Path) -> None:
    """A record of 250 Mbp in each format, within 256M."""
    bases = b"".join(inputs.text(name).read_bytes() for name in ("contigs", "chrx", "strains", "plasmodium"))
    _write_inputs(bases.translate(None, bytes(set(range(256)) - set(b"ACGT")))[:250_000_020], folder)
    header("`gpusa build --memory 256M`", "Input", "Reading, s", "In all, s", "Peak, MiB", "Ratio to FASTA")
    results = []
    for name in ("FASTA", "GenBank", "2bit", "zip", "gzip", "BGZF"):
        run = build("build", folder / name, "-o", folder / "index", "--memory", "256M")
        results.append((run.seconds, digest(folder / "index")))
        require(results[-1][1] == results[0][1] and run.peak_bytes <= 256 * MIB, name)
        ratio = against(run.seconds / results[0][0], 1.5, at_most=True)
        row(
            name,
            f"{run.stats['seconds']['read']:.2f}",
            f"{run.seconds:.1f}",
            f"{run.peak_bytes / MIB:.0f}",
            ratio,
        )
