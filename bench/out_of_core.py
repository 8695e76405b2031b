"""Whole processes within a memory budget, and on several ranks."""

import json
import random
import shutil
import subprocess
import tempfile
from pathlib import Path

import inputs
from harness import (
    BUILD,
    GPUSA,
    MIB,
    Command,
    Run,
    against,
    build,
    digest,
    header,
    reference_digest,
    require,
    row,
    synthesize,
    timed,
)

FEW_FILES = ["bash", "-c", 'ulimit -n 64; exec "$@"', "-"]


def _row(what: str, run: Run, note: str = "") -> None:
    row(what, f"{run.seconds:.1f}", f"{run.peak_bytes / MIB:.0f}", note)


def _entry_bytes(index: Path) -> int:
    return int(json.loads(subprocess.check_output([GPUSA, "info", index, "--json"]))["entry_bytes"])


def streaming(folder: Path) -> None:
    """`chrx` with LCP in 96M, beside GenomeTools."""
    header("`chrx` from its gzipped FASTA, with LCP", "Program", "Seconds", "Peak MiB", "Ratio of times")
    fasta = inputs.fasta("chrx")
    free = build("build", fasta, "--lcp", "-o", folder / "free.gsa", rounds=3)
    tight = build("build", fasta, "--lcp", "-o", folder / "tight.gsa", "--memory", "96M", rounds=3)
    timed([GPUSA, "verify", folder / "free.gsa"])
    require(digest(folder / "free.gsa") == digest(folder / "tight.gsa"), "the index depends on the budget")
    _row("`gpusa build`", free)
    _row(
        "`gpusa build --memory 96M`",
        tight,
        against(tight.seconds / free.seconds, 2, at_most=True) + " to no limit",
    )
    peer = timed(
        [
            "gt",
            "suffixerator",
            "-db",
            fasta,
            "-dna",
            "-suf",
            "-lcp",
            "-tis",
            "-memlimit",
            "64MB",
            "-indexname",
            folder / "gt",
        ]
    )
    _row("`gt suffixerator -memlimit 64MB`", peer, against(peer.seconds / tight.seconds, 5) + " to 96M")


def human(folder: Path) -> None:
    """A synthetic 3.1 Gbp genome in 4G and in 2G. Needs 40 GB of disk."""
    header(
        "A synthetic 3.1 Gbp genome",
        "Command",
        "Seconds",
        "Peak MiB",
        "Symbols a second / `chrx`'s with no limit",
    )
    chrx = build("build", inputs.fasta("chrx"), "-o", folder / "a.gsa", rounds=5)
    _row("`build` of `chrx`, no limit", chrx)
    synthesize(3_100_000_000, folder / "genome.fa")
    for memory, target in (("4G", 0.5), ("2G", None)):
        run = build("build", folder / "genome.fa", "-o", folder / "a.gsa", "--memory", memory)
        require(_entry_bytes(folder / "a.gsa") == 4, "the width of the entries")
        _row(
            f"`build --memory {memory}`",
            run,
            against(run.stats["symbols"] / run.seconds / (chrx.stats["symbols"] / chrx.seconds), target),
        )
        _row(f"`verify --memory {memory}`", timed([GPUSA, "verify", folder / "a.gsa", "--memory", memory]))
        (folder / "a.gsa").unlink()


def wide(folder: Path) -> None:
    """A synthetic genome of over 2^32 symbols. Needs 35 GB of disk."""
    header("A synthetic 4.4 Gbp genome, with 5-byte entries", "Command", "Seconds", "Peak MiB", "")
    synthesize(4_400_000_000, folder / "genome.fa")
    _row(
        "`build --memory 8G`", build("build", folder / "genome.fa", "-o", folder / "a.gsa", "--memory", "8G")
    )
    require(_entry_bytes(folder / "a.gsa") == 5, "the width of the entries")
    _row("`verify --memory 8G`", timed([GPUSA, "verify", folder / "a.gsa", "--memory", "8G"]))


def reads(folder: Path) -> None:
    """Ten million reads in 2G."""
    header("Ten million reads of 100 bases, drawn from `chrx`", "Command", "Seconds", "Peak MiB", "")
    text, draw = inputs.text("chrx").read_bytes().replace(b"N", b""), random.Random(1)
    with (folder / "reads.fa").open("wb") as out:
        for number in range(10_000_000):
            start = draw.randrange(len(text) - 100)
            out.write(b">read%d\n%s\n" % (number, text[start : start + 100]))
    _row("`build --memory 2G`", build("build", folder / "reads.fa", "-o", folder / "a.gsa", "--memory", "2G"))
    _row("`verify --memory 2G`", timed([GPUSA, "verify", folder / "a.gsa", "--memory", "2G"]))


def external(folder: Path) -> None:
    """The external algorithms in 64M and 64 open files."""
    variants = {
        "Doubling": ["external-doubling", "--arity", "2"],
        "Quadrupling": ["external-doubling"],
        "DC3": ["external-dc3"],
    }
    # sort(30n) + scan(6n) in words of 4 bytes, where a sort writes and reads each word once.
    bound = 4 * (2 * 30 + 6)
    header(
        "In 64M: seconds, temporary I/O in bytes a symbol, and peak MiB", "Input", *variants, "DC3's bound"
    )
    for name in ("random2", "chrx", "english", "source"):
        text = inputs.text(name)
        expected = reference_digest(text, folder)
        cells = []
        for flags in variants.values():
            run = build(
                "sa",
                text,
                "--format",
                "raw",
                "-o",
                folder / "sa",
                "--memory",
                "64M",
                "--algorithm",
                *flags,
                prefix=FEW_FILES,
            )
            require(digest(folder / "sa") == expected, f"{flags} on {name}")
            traffic = (run.stats["temp_bytes_written"] + run.stats["temp_bytes_read"]) / run.stats["symbols"]
            cells.append(f"{run.seconds:.0f}, {traffic:.0f}, {run.peak_bytes / MIB:.0f}")
        row(f"`{name}`", *cells, bound)


def psascan(folder: Path) -> None:
    """The planner's choice in 64M beside pSAscan, whose construct_sa must be on the PATH."""
    if not shutil.which("construct_sa"):
        print("\npSAscan's construct_sa is not on the PATH")
        return
    header("`source` without its bytes 255", "Program", "Seconds", "Peak MiB", "Ratio of times")
    text = Path(shutil.copy(inputs.text("source-no-255"), folder))
    ours = build("sa", text, "--format", "raw", "-o", folder / "sa", "--width", "5", "--memory", "64M")
    _row(f"`gpusa sa --memory 64M` ({ours.stats['algorithm']})", ours)
    peer = timed(["construct_sa", text, "-m", "32Mi", "-o", folder / "peer"])
    require(digest(folder / "sa") == digest(folder / "peer"), "pSAscan's array differs")
    _row("pSAscan `-m 32Mi`", peer, against(peer.seconds / ours.seconds, 1))


def _on_one_and_two_ranks(text: Path, index: Path, expected: str) -> tuple[float, float]:
    # Shared memory only: probing for networks takes a fixed time at the start.
    launcher = ["mpirun", "--allow-run-as-root", "--mca", "pml", "ob1", "--mca", "btl", "self,vader"]
    program: Command = [BUILD / "bin" / "gpusa-mpi", "build", text, "--format", "raw", "-o", index]
    seconds: dict[int, list[float]] = {1: [], 2: []}
    for ranks in [1, 2] * 7:
        run = timed([*launcher, "-n", str(ranks), *program, "--threads", "1", "--device", "cpu"])
        seconds[ranks].append(run.seconds)
        require(digest(index) == expected, f"the index of {ranks} ranks")
        index.unlink()  # freeing its blocks is no part of the next build
    return min(seconds[1]), min(seconds[2])


def mpi(folder: Path) -> None:
    """One and two single-threaded ranks on `contigs`."""
    header(
        "`gpusa-mpi build` on `contigs`, one thread a rank",
        "Index",
        "One rank, s",
        "Two ranks, s",
        "Times as fast",
    )
    text = inputs.text("contigs")
    build("build", text, "--format", "raw", "-o", folder / "expected.gsa")
    with tempfile.TemporaryDirectory(dir="/dev/shm") as memory:
        for place, target in (("On disk", folder), ("In `/dev/shm`", Path(memory))):
            one, two = _on_one_and_two_ranks(text, target / "a.gsa", digest(folder / "expected.gsa"))
            row(place, f"{one:.2f}", f"{two:.2f}", against(one / two, 1.5))
