"""Whole processes on texts beyond the memory, and on several ranks."""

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
    THREADS,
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


def human(folder: Path) -> None:
    """A synthetic 3.1 Gbp genome with LCP in 4G, and without in 2G. Needs 40 GB of disk."""
    header(
        "A synthetic 3.1 Gbp genome",
        *(
            "Options",
            "`build`, s",
            "Its peak, MiB",
            "Its speed over `chrx`'s",
            "`verify`, s",
            "Its peak, MiB",
            "Its time over the build's",
        ),
    )
    index = folder / "a.gsa"
    synthesize(3_100_000_000, folder / "genome.fa")
    for extras, memory, target in ((["--lcp"], "4G", 0.85), ([], "2G", 0.7)):
        chrx = build("build", inputs.plain_fasta("chrx"), "-o", index, *extras, rounds=3)
        run = build("build", folder / "genome.fa", "-o", index, *extras, "--memory", memory)
        require(_entry_bytes(index) == 4, "the width of the entries")
        check = timed([GPUSA, "verify", index, "--memory", memory, "--threads", THREADS])
        row(
            f"`{' '.join([*extras, '--memory', memory])}`",
            *(f"{run.seconds:.0f}", f"{run.peak_bytes / MIB:.0f}"),
            against(run.stats["symbols"] / run.seconds / (chrx.stats["symbols"] / chrx.seconds), target),
            *(f"{check.seconds:.0f}", f"{check.peak_bytes / MIB:.0f}"),
            against(check.seconds / run.seconds, 0.5, at_most=True),
        )
        index.unlink()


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
    header(
        "`gpusa sa --memory 64M`", "Input", "Method", "Seconds", "Temporary I/O, bytes a symbol", "Peak, MiB"
    )
    for name in ("random2", "chrx", "english", "source"):
        text = inputs.text(name)
        expected = reference_digest(text, folder)
        for method, flags in variants.items():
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
            row(f"`{name}`", method, f"{run.seconds:.0f}", f"{traffic:.0f}", f"{run.peak_bytes / MIB:.0f}")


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
