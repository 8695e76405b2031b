"""The benchmark inputs, from Debian's packages or generated. They are kept in a cache folder."""

import gzip
import lzma
import os
import random
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "gpusa"

SEQUENCE_FILES = {
    "ecoli": ("bowtie-examples", "NC_008253.fna.gz"),
    "plasmodium": ("smalt-examples", "genome_1.fa.gz"),
    "chrx": ("smalt-examples", "hs37chrXtrunc.fa.gz"),
    "contigs": ("smalt-examples", "contigs.fa.gz"),
    "strains": ("ragout-examples", "references/*.fasta.gz"),
    "protein": ("mmseqs2-examples", "DB.fasta.gz"),
}


def package_files(package: str, pattern: str) -> list[Path]:
    """Unpacks the package into the cache, without installing it."""
    folder = CACHE / "packages" / package
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            download = ["apt-get", "download", "-qq", package]
            if subprocess.run(download, cwd=scratch, stderr=subprocess.DEVNULL, check=False).returncode != 0:
                subprocess.run([*(["sudo"] if os.geteuid() else []), "apt-get", "update", "-qq"], check=True)
                subprocess.run(download, cwd=scratch, check=True)
            subprocess.run(["dpkg-deb", "-x", *Path(scratch).glob("*.deb"), f"{scratch}/files"], check=True)
            if not folder.exists():  # another process may have been quicker
                Path(scratch, "files").rename(folder)
    found = sorted(folder.rglob(pattern))
    if not found:
        raise FileNotFoundError(f"{package} has no {pattern}")
    return found


def fasta(name: str) -> Path:
    return package_files(*SEQUENCE_FILES[name])[0]


def _flatten(name: str) -> bytes:
    lines = (
        line
        for path in package_files(*SEQUENCE_FILES[name])
        for line in gzip.decompress(path.read_bytes()).splitlines()
    )
    return b"".join(line for line in lines if not line.startswith(b">")).upper()


def _source() -> bytes:
    with lzma.open(package_files("linux-source-6.1", "linux-source-*.tar.xz")[0]) as tar:
        return tar.read(200_000_000)


def _fibonacci() -> bytes:
    shorter, text = b"a", b"ab"
    while len(text) < 39_088_169:
        shorter, text = text, text + shorter
    return text


def _reads() -> bytes:
    lines = gzip.decompress(package_files("bowtie2-examples", "reads_1.fq.gz")[0].read_bytes()).splitlines()
    return b"".join(line + b"\0" for line in lines[1::4])


_OTHERS: dict[str, Callable[[], bytes]] = {
    "english": lambda: gzip.decompress(package_files("dict-gcide", "gcide.dict.dz")[0].read_bytes()),
    "source": _source,
    "source-no-255": lambda: text("source").read_bytes().replace(b"\xff", b""),
    "fibonacci": _fibonacci,
    "random2": lambda: random.Random(1).randbytes(1 << 24).translate(bytes(range(128)) * 2) * 2,
    "equal": lambda: b"a" * 50_000_000,
    "reads": _reads,
}


def text(name: str) -> Path:
    """The input as bare symbols. In `reads`, each read ends in a 0."""
    path = CACHE / "texts" / name
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_bytes(_OTHERS[name]() if name in _OTHERS else _flatten(name))
        draft.rename(path)
    return path
