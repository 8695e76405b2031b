"""The command on the PTX interpreter, with its devices missing, small or failing."""

import inputs
import pytest
from support import BUILD, fails, genome, gpusa, one_line, read, run, stats, table

SIMULATED = BUILD / "bin" / "gpusa-sim"
on_interpreter = pytest.mark.skipif(not SIMULATED.exists(), reason="this build has no interpreter")


def report():
    lines = read("report").decode().split("\n\n")[0].splitlines()
    return {name: int(value) for name, value in map(str.split, lines)}


def test_without_a_gpu_auto_uses_the_cpu_and_cuda_fails():
    if len(table(gpusa("devices"))) > 1:
        pytest.skip("this machine has a GPU")
    gpusa("build", genome("a.fa", 1000), "-o", "a.gsa", "--algorithm", "doubling", "--stats", "stats.json")
    assert stats()["device"] == "cpu"
    assert "no CUDA device" in fails("build", "a.fa", "-o", "b.gsa", "--device", "cuda")
    assert "no CUDA device" in one_line(gpusa("devices", "--self-test", status=1))


@on_interpreter
def test_the_self_test_passes():
    assert "cuda:0 passed" in one_line(run(SIMULATED, "devices", "--self-test", env={"PTXSIM_RACES": "1"}))


@on_interpreter
def test_ecoli_by_doubling_equals_the_cpu_index():
    ecoli = inputs.fasta("ecoli")
    run(
        SIMULATED,
        "build",
        ecoli,
        "-o",
        "a.gsa",
        "--device",
        "cuda",
        "--algorithm",
        "doubling",
        "--stats",
        "stats.json",
        env={"PTXSIM_RACES": "1"},
    )
    assert (
        stats()["device"] == "cuda"
        and read("a.gsa") == gpusa("build", ecoli, "-o", "-", "--device", "cpu").stdout
    )


@on_interpreter
@pytest.mark.parametrize(("device", "count"), [("cuda", 1), ("cuda:0,1", 2)])
def test_a_text_beyond_device_memory_streams_through_it(device, count):
    environment = {"PTXSIM_DEVICES": "2", "PTXSIM_RACES": "1", "PTXSIM_REPORT": "report"}
    run(
        SIMULATED,
        "build",
        inputs.fasta("ecoli"),
        "-o",
        "a.gsa",
        "--lcp",
        "--device",
        device,
        "--device-memory",
        "16M",
        env=environment,
    )
    assert (
        read("a.gsa") == gpusa("build", inputs.fasta("ecoli"), "-o", "-", "--lcp", "--device", "cpu").stdout
    )
    assert (
        report()["devices_used"] == count
        and report()["peak_device_bytes"] <= 16 << 20
        and report()["to_device_bytes"] > 8 * 4_900_000
    )


@on_interpreter
@pytest.mark.parametrize("algorithm", ["auto", "dc3"])
@pytest.mark.parametrize(
    "fault",
    [
        {"PTXSIM_DEVICES": "0"},
        {"PTXSIM_MEMORY": "100000"},
        {"PTXSIM_FAIL_LAUNCH": "3"},
        {"PTXSIM_FAIL_LAUNCH": "2", "PTXSIM_MEMORY": "4000000"},
    ],
)
def test_auto_falls_back_and_cuda_fails(algorithm, fault):
    arguments = ["sa", genome("a.fa", 4_300_000), "--algorithm", algorithm]
    result = run(
        SIMULATED, *arguments, "-o", "-", "--stats", "stats.json", env=fault | {"PTXSIM_REPORT": "report"}
    )
    assert one_line(result).endswith("; using the CPU") and stats()["device"] == "cpu"
    assert result.stdout == gpusa("sa", "a.fa", "-o", "-").stdout
    assert "--device auto" in fails(*arguments, "-o", "out", "--device", "cuda", program=SIMULATED, env=fault)


@on_interpreter
@pytest.mark.parametrize("algorithm", ["doubling", "dc3", "partition"])
def test_a_failure_at_any_launch_is_noticed_and_leaks_nothing(algorithm):
    arguments = [
        "build",
        genome("a.fa", 600),
        "-o",
        "a.gsa",
        "--lcp",
        "--bwt",
        "--algorithm",
        algorithm,
        "--device",
        "cuda",
    ]
    run(SIMULATED, *arguments, env={"PTXSIM_REPORT": "report"})
    for launch in range(1, report()["launches"] + 1):
        result = run(
            SIMULATED,
            *arguments,
            status=1,
            env={"PTXSIM_FAIL_LAUNCH": str(launch), "PTXSIM_REPORT": "report"},
        )
        assert "CUDA could not" in one_line(result) and report()["leaked_device_bytes"] == 0
