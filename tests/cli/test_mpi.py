"""gpusa-mpi on one machine, over shared memory and loopback."""

import fcntl
import os
import subprocess

import pytest
from support import BUILD, dna, fails, genome, gpusa, read, run, stats, write

PROGRAM = BUILD / "bin" / "gpusa-mpi"
MPIRUN = [
    "mpirun",
    "--allow-run-as-root",
    "--oversubscribe",
    "--mca",
    "btl",
    "self,vader",
    "--mca",
    "oob_tcp_if_include",
    "lo",
]
pytestmark = pytest.mark.skipif(not PROGRAM.exists(), reason="this build has no MPI")


@pytest.mark.parametrize("ranks", [1, 2, 3])
@pytest.mark.parametrize(
    "text",
    [None, b">a\nA\n", b">a\n" + b"N" * 90_000 + b"AC" * 90_000 + b"\n>b\nTY\n"],
    ids=["genome", "tiny", "runs"],
)
def test_ranks_give_the_bytes_of_one_process(ranks, text):
    arguments = ["build", write("a.fa", text) if text else genome("a.fa", 3_000_000), "--lcp", "--bwt"]
    run(*MPIRUN, "-n", ranks, PROGRAM, *arguments, "-o", "a.gsa")
    assert read("a.gsa") == gpusa(*arguments, "-o", "-").stdout


@pytest.mark.parametrize(
    ("second_input", "line"),
    [("missing.fa", b"gpusa: missing.fa: cannot open"), ("b.fa", b"gpusa: rank 1 read other inputs")],
)
def test_a_rank_that_fails_ends_the_job_with_no_index(second_input, line):
    genome("b.fa", 1000)
    commands = [
        ["-n", 1, PROGRAM, "build", name, "-o", "a.gsa"] for name in (genome("a.fa", 100_000), second_input)
    ]
    assert line in run(*MPIRUN, *commands[0], ":", *commands[1], status=1).stderr
    assert "a.gsa" not in os.listdir()


def test_ranks_share_the_rows_between_their_devices():
    simulated = BUILD / "bin" / "gpusa-mpi-sim"
    if not simulated.exists():
        pytest.skip("this build has no interpreter")
    arguments = ["build", genome("a.fa", 200_000), "--lcp", "--bwt"]
    on_devices = ["--device", "cuda", "--device-memory", "2M", "--stats", "stats.json"]
    environment = {"PTXSIM_DEVICES": "2", "PTXSIM_RACES": "1"}
    run(*MPIRUN, "-n", 3, simulated, *arguments, *on_devices, "-o", "a.gsa", env=environment)
    assert stats()["device"] == "cuda" and read("a.gsa") == gpusa(*arguments, "-o", "-").stdout


@pytest.mark.parametrize("io", ["ompio", "^ompio"], ids=["ompio", "romio"])
def test_a_colon_in_the_path_is_no_file_systems_name(io):
    os.mkdir("run:1")
    arguments = ["build", genome("a.fa", 100_000), "--lcp"]
    run(*MPIRUN, "--mca", "io", io, "-n", 2, PROGRAM, *arguments, "-o", "run:1/a:b.gsa")
    assert read("run:1/a:b.gsa") == gpusa(*arguments, "-o", "-").stdout
    assert os.listdir("run:1") == ["a:b.gsa"]


def test_the_draft_is_free_for_the_locks_of_mpi_io_but_not_for_another_build():
    os.mkfifo("fifo")
    command = [*MPIRUN, "-n", "1", PROGRAM, "build", "fifo", "-o", "a.gsa"]
    with subprocess.Popen(command) as job, open("fifo", "wb") as fifo:
        fifo.write(b">a\n" + dna(1_000_000))
        with open("a.gsa.partial", "rb") as draft:
            fcntl.flock(draft, fcntl.LOCK_EX | fcntl.LOCK_NB)
        assert "another gpusa" in fails("build", "-", "-o", "a.gsa", stdin=b">a\nA\n")
    assert job.returncode == 0 and sorted(os.listdir()) == ["a.gsa", "fifo"]
