"""Runs clang-tidy on every C, C++ and CUDA source file, and through them on the headers."""

import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def include_flags(commands: list[list[str]]) -> list[str]:
    """The system include folders of the whole build, so that one set of flags serves every file."""
    folders = {command[i + 1] for command in commands for i, word in enumerate(command) if word == "-isystem"}
    return [f"-I{ROOT}", f"-I{ROOT}/include", *(f"-isystem{folder}" for folder in sorted(folders))]


def language_flags(source: Path, toolkit: Path | None) -> list[str] | None:
    """None if the file needs a CUDA toolkit that is not there."""
    text = source.read_text()
    if source.suffix == ".c":
        return ["-std=c11"]
    needs_cuda = (
        source.suffix == ".cu"
        or "ptxsim" in source.parts
        or re.search(r'#include (<cuda_runtime|"cuda/(?!device\.hpp))', text) is not None
    )
    if needs_cuda and toolkit is None:
        return None
    flags = ["-std=c++20", '-DGPUSA_VERSION="0"', '-DGPUSA_FIXTURES=""', "-DOMPI_SKIP_MPICXX"]
    if source.suffix == ".cu":
        flags += [
            "-xcuda",
            "--cuda-host-only",
            f"--cuda-path={toolkit}",
            f"-isystem{toolkit}/include/cccl",
            "-nocudalib",
            "-Wno-unknown-cuda-version",
        ]
    return flags


def main() -> int:
    entries = json.loads((Path(sys.argv[1]) / "compile_commands.json").read_text())
    commands = [shlex.split(entry["command"]) for entry in entries]
    toolkit = next(
        (Path(command[0]).resolve().parent.parent for command in commands if command[0].endswith("nvcc")),
        None,
    )
    includes = include_flags(commands)
    listed = subprocess.check_output(
        ["git", "ls-files", "-co", "--exclude-standard", "*.c", "*.cpp", "*.cu"], cwd=ROOT, text=True
    )

    def passes(name: str) -> bool:
        flags = language_flags(ROOT / name, toolkit)
        if flags is None:
            print(f"{name}: skipped, since there is no CUDA toolkit")
            return True
        result = subprocess.run(
            ["clang-tidy", "--quiet", ROOT / name, "--", *flags, *includes],
            capture_output=True,
            text=True,
            check=False,
        )
        if result.returncode != 0:
            print(result.stdout + result.stderr, flush=True)
        return result.returncode == 0

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(passes, sys.argv[2:] or listed.split()))
    print(f"clang-tidy: {results.count(False)} of {len(results)} files have findings")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
