"""The CUDA back end: timings for whoever has a GPU, and counts on the interpreter for everyone."""

import os
import subprocess
from pathlib import Path

import inputs
from harness import GPUSA, ROOT, against, digest, header, race, reference_digest, require, row

# Input, offset, libcubwt 1.6.3's traffic and warp instructions a symbol, and our target for traffic.
ROWS = [
    ("ecoli", None, 437, 94, 0.75),
    ("chrx", 0, 651, 120, 0.75),
    ("chrx", 57_000_000, 2151, 196, 0.75),
    ("plasmodium", 0, 512, 108, 0.75),
    ("english", 0, 437, 81, 1.0),
    ("protein", 0, 415, 75, 1.0),
    ("fibonacci", 0, 2219, 452, 1.0),
]


def timings(_: Path) -> None:
    """Seconds by phase on a physical GPU, with and without transfers."""
    if b"cuda:" not in subprocess.run([GPUSA, "devices"], capture_output=True, check=True).stdout:
        print("\nThere is no GPU to time.")
        return
    header(
        "Suffix and LCP arrays on the GPU, seconds",
        "Input",
        "Algorithm",
        "Phases",
        "Without transfers",
        "In all",
        "CPU",
    )
    for name in ("ecoli", "chrx", "contigs", "strains", "english", "source", "fibonacci"):
        results = race(inputs.text(name), ["auto+lcp", "doubling+lcp+cuda", "dc3+lcp+cuda"])
        host = results.pop("auto+lcp")
        for result in results.values():
            phases = dict(result["phases"])
            row(
                f"`{name}`",
                result["algorithm"],
                ", ".join(f"{phase} {seconds:.3f}" for phase, seconds in phases.items()),
                f"{phases['sort'] + phases['lcp']:.3f}",
                f"{result['seconds']:.3f}",
                f"{host['seconds']:.3f}",
            )


def counts(folder: Path) -> None:
    """Traffic and instructions on the interpreter. It uses the gpusa-sim that scripts/test.sh builds."""
    simulated = Path(os.environ.get("GPUSA_BUILD", ROOT / "build-test")) / "bin" / "gpusa-sim"
    header(
        "Counts a symbol on the interpreter",
        "Input",
        "Traffic, bytes",
        "/ libcubwt's",
        "Warp instructions",
        "/ libcubwt's",
        "Launches",
        "Device memory, bytes",
    )
    for name, offset, traffic, instructions, target in ROWS:
        whole = inputs.text(name).read_bytes()
        size = (folder / "text").write_bytes(whole if offset is None else whole[offset : offset + 4_000_000])
        subprocess.run(
            [
                simulated,
                "sa",
                folder / "text",
                "--format",
                "raw",
                "-o",
                folder / "sa",
                "--device",
                "cuda",
                "--device-memory",
                str(21 * size),
            ],
            env=os.environ | {"PTXSIM_REPORT": str(folder / "report")},
            check=True,
        )
        require(digest(folder / "sa") == reference_digest(folder / "text", folder), name)
        report = {
            key: int(value)
            for key, value in map(str.split, (folder / "report").read_text().split("\n\n")[0].splitlines())
        }
        ours = report["traffic_bytes"] / size, report["warp_instructions"] / size
        row(
            f"`{name}`" + ("" if offset is None else f", 4 M from {offset:,}"),
            f"{ours[0]:.0f}",
            against(ours[0] / traffic, target, at_most=True),
            f"{ours[1]:.0f}",
            against(ours[1] / instructions, 1, at_most=True),
            report["launches"],
            f"{report['peak_device_bytes'] / size:.1f}",
        )
