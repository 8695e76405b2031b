"""Running and timing programs, and printing Markdown tables."""

import hashlib
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import inputs

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("GPUSA_BUILD", ROOT / "build-bench"))
GPUSA = BUILD / "bin" / "gpusa"
THREADS = os.environ.get("GPUSA_THREADS", "2")
MIB = 1 << 20

Command = Sequence[str | Path]


@dataclass
class Run:
    seconds: float
    peak_bytes: int
    processor_seconds: float
    stats: dict[str, Any]


def timed(command: Command, output: Path | None = None, rounds: int = 1) -> Run:
    """The best of some rounds. The peak is the resident memory as GNU time reports it."""
    runs = []
    for _ in range(rounds):
        os.sync()
        with tempfile.NamedTemporaryFile("r") as peak, open(output or os.devnull, "wb") as out:
            start = time.perf_counter()
            result = subprocess.run(
                ["/usr/bin/time", "-f%M %U %S", "-o", peak.name, *command],
                stdout=out,
                stderr=subprocess.PIPE,
                check=False,
            )
            if result.returncode != 0:
                raise RuntimeError(f"{command}: {result.stderr.decode()}")
            kilobytes, user, system = map(float, peak.read().split())
            runs.append(Run(time.perf_counter() - start, 1024 * int(kilobytes), user + system, {}))
    return best_of(runs)


def best_of(runs: Sequence[Run]) -> Run:
    return Run(
        min(run.seconds for run in runs),
        max(run.peak_bytes for run in runs),
        min(run.processor_seconds for run in runs),
        runs[0].stats,
    )


def build(*arguments: str | Path, rounds: int = 1, prefix: Command = (), threads: str = THREADS) -> Run:
    """Times a gpusa command that takes the build options."""
    with tempfile.TemporaryDirectory() as folder:
        run = timed(
            [
                *prefix,
                GPUSA,
                *arguments,
                "--threads",
                threads,
                "--device",
                "cpu",
                "--stats",
                f"{folder}/stats",
            ],
            rounds=rounds,
        )
        run.stats = json.loads(Path(folder, "stats").read_text())
    return run


def json_lines(command: Command) -> list[dict[str, Any]]:
    return [json.loads(line) for line in subprocess.check_output(command).splitlines()]


def race(text: Path, contenders: Iterable[str], rounds: int = 3, piece: int = 0) -> dict[str, dict[str, Any]]:
    """Library calls side by side in one process. See sort_bench.cpp."""
    kind = "collection" if text.name in inputs.COLLECTIONS else "tokens" if text.name == "tokens" else "raw"
    labels = {name if ":" in name or piece else f"{name}:{THREADS}": name for name in contenders}
    results = json_lines([BUILD / "bench" / "sort-bench", text, kind, str(piece), str(rounds), *labels])
    return {labels[result["contender"]]: result for result in results}


def synthesize(bases: int, path: Path) -> None:
    with path.open("wb") as out:
        subprocess.run(
            [BUILD / "bench" / "synthesize", str(bases), inputs.text("contigs"), inputs.text("ecoli")],
            stdout=out,
            check=True,
        )


def digest(path: Path) -> str:
    summary = hashlib.sha1()
    with path.open("rb") as file:
        while piece := file.read(MIB):
            summary.update(piece)
    return summary.hexdigest()


def reference_digest(text: Path, folder: Path) -> str:
    """Of libdivsufsort's array."""
    timed([BUILD / "bench" / "reference-array", text], folder / "reference")
    result = digest(folder / "reference")
    (folder / "reference").unlink()
    return result


def require(condition: bool, what: str) -> None:
    if not condition:
        raise RuntimeError(f"wrong result: {what}")


def against(value: float, target: float | None, at_most: bool = False) -> str:
    """A figure with its target, and a mark if it misses that."""
    if target is None:
        return f"{value:.2f}"
    met = value <= target if at_most else value >= target
    return f"{value:.2f} ({'≤' if at_most else '≥'} {target:g}{'' if met else ', **missed**'})"


def header(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
