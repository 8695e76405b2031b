"""Library calls in memory, beside libsais and libdivsufsort."""

from pathlib import Path

import chart
import inputs
from harness import (
    BUILD,
    THREADS,
    against,
    build,
    digest,
    header,
    race,
    reference_digest,
    require,
    row,
    synthesize,
)

# How many times as fast as libsais `auto` should be.
TARGETS = {
    "ecoli": 3.0,
    "plasmodium": 3.0,
    "chrx": 3.0,
    "contigs": 4.0,
    "pangenome": 3.0,
    "strains": 1.5,
    "deep_reads": 1.5,
    "reads": 1.0,
    "protein": 1.5,
    "english": 1.5,
    "source": 1.5,
    "tokens": 1.5,
    "fibonacci": 1.0,
    "random2": 1.0,
    "equal": 1.0,
}
RAW_TEXTS = [name for name in TARGETS if name not in (*inputs.COLLECTIONS, "tokens", "equal")]


def speed(_: Path) -> None:
    """Speed on every input, and the chart."""
    header(
        f"The suffix array, with {THREADS} threads",
        "Input",
        "Engine",
        "gpusa, s",
        "libsais, s",
        "Times as fast",
        "Extra memory, bytes a symbol",
    )
    bars = {}
    for name, target in TARGETS.items():
        size = inputs.text(name).stat().st_size // (2 if name == "tokens" else 1)
        results = race(inputs.text(name), ["libsais", "auto"], rounds=3 if size > 30e6 else 7)
        ours, peer = results["auto"], ["-", "-"]
        if "libsais" in results:
            bars[name] = results["libsais"]["seconds"] / ours["seconds"]
            peer = [f"{results['libsais']['seconds']:.3g}", against(bars[name], target)]
        row(
            f"`{name}`",
            ours["algorithm"],
            f"{ours['seconds']:.3g}",
            *peer,
            f"{ours['extra_bytes'] / size:.2f}",
        )
    if bars:
        (BUILD / "speed.svg").write_text(
            chart.bars(f"Suffix array: times as fast as libsais, {THREADS} threads each", bars)
        )
        print(f"\nThe chart is in {BUILD / 'speed.svg'}")


def lcp(_: Path) -> None:
    """The suffix array with LCP."""
    header(
        "Seconds for the suffix and LCP arrays",
        "Input",
        "gpusa, s",
        "libsais, s",
        "Times as fast",
    )
    for name, target in (("chrx", 3.0), ("pangenome", 3.0), ("english", 1.5)):
        results = race(inputs.text(name), ["auto+lcp", "libsais+lcp"])
        seconds = [result["seconds"] for result in results.values()]
        row(
            f"`{name}`",
            *(f"{value:.2f}" for value in seconds),
            *([against(seconds[1] / seconds[0], target)] if len(seconds) == 2 else ["-", "-"]),
        )


def small(_: Path) -> None:
    """Many small texts."""
    header(
        "Microseconds a call, on pieces of an input",
        "Pieces",
        "gpusa",
        "libsais, 1 thread",
        "gpusa's time / libsais's",
    )
    for name in ("ecoli", "protein", "english"):
        for piece in (1_000, 100_000):
            results = race(inputs.text(name), ["auto", "libsais:1"], piece=piece)
            times = [1e6 * result["seconds"] for result in results.values()]
            row(
                f"`{name}`, {piece // 1000} KB",
                *(f"{value:.0f}" for value in times),
                *([against(times[0] / times[1], 1.5, at_most=True)] if len(times) == 2 else ["-", "-"]),
            )


def scaling(folder: Path) -> None:
    """Growth with the text and with threads."""
    header("Scaling", "Measure", "Result")
    per_symbol = []
    for bases in (50_000_000, 500_000_000):
        synthesize(bases, folder / "genome.fa")
        (folder / "flat").write_bytes(b"".join((folder / "genome.fa").read_bytes().split(b"\n")[1::2]))
        per_symbol.append(1e9 * race(folder / "flat", ["auto"], rounds=2)["auto"]["seconds"] / bases)
        row(f"ns a symbol, {bases // 10**6} M of synthetic genome", f"{per_symbol[-1]:.1f}")
    row("Growth of the time a symbol", against(per_symbol[1] / per_symbol[0], 1.5, at_most=True))
    for engine, name, target in (("auto", "chrx", 1.8), ("auto", "english", None), ("sais", "english", None)):
        one, two = race(inputs.text(name), [f"{engine}:1", f"{engine}:2"], rounds=5).values()
        row(f"`{engine}` on `{name}`: two threads / one", against(one["seconds"] / two["seconds"], target))
        row(
            f"`{engine}` on `{name}`: serial share of one thread's time, %",
            f"{100 * two['serial_seconds'] / one['seconds']:.1f}",
        )


def engines(folder: Path) -> None:
    """`gpusa sa` with four engines, byte for byte against libdivsufsort."""
    names = ["partition", "sais", "doubling", "dc3"]
    header("Whole processes", "Input", "Engine", "Seconds", "Peak, bytes a symbol")
    for name in RAW_TEXTS:
        text = inputs.text(name)
        expected = reference_digest(text, folder)
        for engine in names:
            run = build("sa", text, "--format", "raw", "-o", folder / "sa", "--algorithm", engine)
            require(digest(folder / "sa") == expected, f"{engine} on {name}")
            row(f"`{name}`", engine, f"{run.seconds:.1f}", f"{run.peak_bytes / text.stat().st_size:.1f}")
