import io
import json
import os
import signal
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import variates as va
from tests.support import assert_identical
from variates.benchmarking.cases import CASES, Case
from variates.benchmarking.simulations import SIMULATIONS
from variates.benchmarking.tasks import HEADLINE
from variates.cli import bench_kernels, bench_overview, main, output
from variates.engines import ENGINES
from variates.generator.methods import SCALAR_LAWS as LAWS

COMMAND = [sys.executable, "-m", "variates"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and limits")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    try:
        return main(line.split())
    except SystemExit as stop:
        return stop.code


@pytest.mark.parametrize("name", ["x.npy", "x.csv", "X.TXT"])
def test_a_file_holds_the_librarys_values(name):
    assert run(f"sample normal loc=10 scale=3 -n 300001 --seed 1 --engine mt19937 -o {name}") == 0
    saved = np.load(name) if name.endswith("npy") else np.loadtxt(name)
    assert_identical(saved, va.default_rng(1, "mt19937").normal(10, 3, 300_001))
    assert os.listdir() == [name]


@pytest.mark.parametrize(
    ("words", "draw"),
    [
        ("uniform -2 5", lambda rng: rng.uniform(-2, 5, 1000)),
        ("uniform -1e-3 1e-3", lambda rng: rng.uniform(-1e-3, 1e-3, 1000)),
        ("Normal --method inversion SCALE=2", lambda rng: rng.normal(0, 2, 1000, method="inversion")),
        ("standard-exponential dtype=float32", lambda rng: rng.standard_exponential(1000, np.float32)),
        ("integers 1 6 endpoint=true", lambda rng: rng.integers(1, 7, 1000)),
        ("integers high=2 dtype=bool", lambda rng: rng.integers(2, size=1000, dtype=bool)),
        (
            "integers 18446744073709551616 --dtype uint64",
            lambda rng: rng.integers(2**64, size=1000, dtype="u8"),
        ),
    ],
)
def test_standard_output_reads_back_exactly(words, draw, capsys):
    assert run(f"sample {words} -n 1e3 --seed 1,2") == 0
    expected, (printed, errors) = draw(va.default_rng([1, 2])), capsys.readouterr()
    assert_identical(np.loadtxt(io.StringIO(printed), expected.dtype), expected)
    assert errors == ""


def test_no_values_make_an_empty_array():
    assert run("sample random -n 0 -o x.npy") == 0
    assert np.load("x.npy").shape == (0,)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("normall", "did you mean normal?"),
        ("normal mean=1", "normal takes loc, scale"),
        ("normal 1 2 3", "cannot place '3'"),
        ("normal 1 loc=2", "loc is given twice"),
        ("normal scale=-1", "scale must be"),
        ("normal loc=nan", "loc must be"),
        ("normal loc=ten", "loc must be a number"),
        ("normal --method polar", "method must be one of"),
        ("normal --engine pcg", "engine must be one of"),
        ("normal -n 1.5", "whole number"),
        ("normal --seed -1", "at least 0"),
        ("integers", "integers needs low"),
        ("normal -o x.xlsx", ".npy, .csv, .txt"),
    ],
)
def test_a_wrong_call_is_explained_and_writes_nothing(words, message, capsys, tmp_path):
    (tmp_path / "x.txt").write_text("old")
    assert run(f"sample -o x.txt {words}") == 2
    assert message in capsys.readouterr().err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"x.txt": "old"}


def test_a_missing_folder_is_explained(capsys):
    assert run("sample normal -o missing/x.npy") == 1
    assert "cannot write missing" in capsys.readouterr().err


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_an_interrupted_run_leaves_the_old_file(name, tmp_path):
    (tmp_path / "x.txt").write_text("old")
    with subprocess.Popen(
        [*COMMAND, "sample", "random", "-n", "1e9", "-o", "x.txt"],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not any(path.stat().st_size for path in tmp_path.glob("*.part")):
            time.sleep(0.05)
        process.send_signal(getattr(signal, name))
        assert process.stderr.read() == b""
    assert process.returncode == 128 + getattr(signal, name)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"x.txt": "old"}


@posix_only
def test_a_failed_write_leaves_nothing():
    import resource

    done = subprocess.run(
        [*COMMAND, "sample", "random", "-n", "1e7", "-o", "x.npy"],
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**7, 10**7)),
    )
    assert (done.returncode, os.listdir()) == (1, [])
    assert b"cannot write x.npy" in done.stderr


def test_a_closed_pipe_ends_it_quietly():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "sample", "random", "-n", "1e15"], **pipes) as process:
        assert 0 <= float(process.stdout.readline()) < 1
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 0


@pytest.mark.skipif(sys.platform == "win32", reason="uses a POSIX shell")
@pytest.mark.parametrize(("words", "status"), [("-o x.txt >&-", 0), ("-o x.txt 2>&-", 0), (">&-", 1)])
def test_closed_standard_streams(words, status, tmp_path):
    done = subprocess.run(
        f"'{sys.executable}' -m variates sample random {words}", shell=True, capture_output=True
    )
    assert (done.returncode, (tmp_path / "x.txt").exists()) == (status, status == 0)
    assert b"Traceback" not in done.stderr


def test_memory_does_not_grow_with_the_count():
    run("sample random -o x.npy")
    tracemalloc.start()
    assert run("sample random -n 1e7 -o x.npy") == 0
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4e6


@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress_shows_only_on_a_terminal(is_terminal, capsys, monkeypatch):
    monkeypatch.setattr(output, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    run("sample random -n 1e6 -o x.npy")
    assert ("% of 1,000,000 values" in capsys.readouterr().err) == is_terminal


def test_list_names_everything(capsys):
    assert run("list") == 0
    listing = capsys.readouterr().out
    assert {*ENGINES, *LAWS, "scale=1.0", "box-muller,"} <= set(listing.split())
    assert "sfc64 SFC64 at least 2^64 cannot jump" in " ".join(listing.split())


@pytest.mark.parametrize("cases", ["", "gig dirichlet"])
def test_bench_has_a_result_for_each_available_case(cases, capsys):
    assert run(f"bench {cases} -n 1000 --seconds 0 --json") == 0
    printed = json.loads(capsys.readouterr().out)
    found = {Case(*map(result.get, Case._fields)): result for result in printed["results"]}
    assert set(found) == {
        x for x in CASES.values() if x.is_available and x.task in (cases.split() or HEADLINE)
    }
    assert all(result["ns_per_value"] > 0 for result in found.values())
    assert found[CASES["gig scipy PCG64" if cases else "normal numpy PCG64"]]["times_numpy"] == 1
    assert (printed["threads"], printed["versions"]["numpy"]) == (1, np.__version__)


@pytest.mark.parametrize(
    "names", [["European option"], pytest.param(list(SIMULATIONS), marks=pytest.mark.slow)]
)
def test_bench_of_kernels(names, capsys, monkeypatch):
    monkeypatch.setattr("variates.cli.bench_kernels.SIMULATIONS", {name: SIMULATIONS[name] for name in names})
    assert run("bench kernels -n 100 --seconds 0 --engine mrg32k3a --json") == 0
    printed = json.loads(capsys.readouterr().out)
    assert [(x["simulation"], x["engine"], x["paths"]) for x in printed["kernels"]] == [
        (name, "mrg32k3a", 100) for name in names
    ]
    assert (printed["results"], run("bench kernels --method ziggurat")) == ([], 2)
    assert run("bench kernels --seconds 0") == 0
    assert "geometric mean" in capsys.readouterr().out


@pytest.fixture
def small_bench(monkeypatch):
    """One law and one kernel, on a machine with no optional peer."""
    monkeypatch.setattr("variates.cli.bench.HEADLINE", ["uniform"])
    monkeypatch.setattr("variates.cli.bench.is_installed", lambda library: library == "numpy")
    monkeypatch.setattr("variates.benchmarking.simulation_runs.HEADLINE_SIMULATIONS", ("European option",))


def test_bench_alone_is_an_overview(small_bench, capsys):
    assert run("bench --seconds 0") == 0
    printed = capsys.readouterr().out
    for words in (
        "variates mt19937",
        "numba np.random",
        "European option",
        "Summary",
        "R, mkl_random, randompack",
    ):
        assert words in printed
    assert not any(words in printed for words in ("randu", "SFC64", "other library"))


@pytest.mark.slow
def test_bench_has_the_rest_on_request(small_bench, capsys):
    assert run("bench --all --seconds 0") == 0
    printed = capsys.readouterr().out
    assert all(words in printed for words in (*ENGINES, "SFC64", "numba np.random", "European option"))
    assert run("bench --json --seconds 0") == 0
    found = json.loads(capsys.readouterr().out)
    assert {x["engine"] for x in found["results"]} >= set(ENGINES)
    assert (len(found["loops"]), len(found["kernels"])) == (3, 1)


def test_a_named_law_leaves_out_the_engines_for_study_unless_all_are_wanted(small_bench, capsys):
    for flag in ("", "--all"):
        assert run(f"bench uniform -n 10 --seconds 0 {flag}") == 0
        printed = capsys.readouterr().out
        assert ("mt19937" in printed, "randu" in printed) == (True, bool(flag))


def test_the_overview_shows_a_loss_as_a_loss():
    rows = {
        ("variates", "xoshiro256++"): (2, 2, 2),
        ("numpy", "PCG64"): (4, 8, 6),
        ("randompack", "x"): (1, 2, 3),
    }
    fills = {
        Case(task, *row): ns for row, times in rows.items() for task, ns in zip("abc", times, strict=True)
    }
    sources = {"variates": 4, "numpy Generator": 8, "numba np.random": 3}
    loops = [bench_overview.Loop("a", *x) for x in sources.items()]
    kernels = [bench_kernels.Measurement("walk", "xoshiro256++", 1, 10, 0.9, None)]
    printed = " ".join(bench_overview.tables(fills, 1000, loops, kernels).split())
    assert "NumPy: 2.0x to 4.0x as fast." in printed
    assert "library: SLOWER for a (0.50x); level for b (1.00x); otherwise 1.5x as fast." in printed
    assert "two: SLOWER for a (0.75x)." in printed
    assert "Numba: SLOWER for walk (0.90x)." in printed


def test_bench_filters_sweeps_and_plots(capsys):
    assert run("bench uniform --engine RANDU -n 10,1e3 --seconds 0 --plot b.svg") == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[2:5] for line in lines if line.startswith("uniform")] == [
        [engine, bits, n] for n in ("10", "1,000") for engine, bits in (("randu", "29"), ("PCG64", "53"))
    ]
    assert (lines[0][:4], "<svg" in Path("b.svg").read_text()) == ("CPU:", True)
    assert run("bench --engine nothing") == 2


@pytest.mark.parametrize(("name", "separator"), [("x.txt", None), ("x.csv", ",")])
def test_a_plan_gives_a_column_for_each_line(name, separator):
    Path("plan").write_text("normal 10 3\nintegers 1 6 endpoint=true\n")
    assert run(f"sample --plan plan -n 40000 --seed 1 -o {name} --plot h.png") == 0
    first, second = va.default_rng(1).spawn(2)
    expected = np.c_[first.normal(10, 3, 40_000), second.integers(1, 7, 40_000)]
    assert_identical(np.loadtxt(name, delimiter=separator, skiprows=int(bool(separator))), expected)
    assert Path(name).read_text().startswith("normal loc=10 scale=3,integers low=1") == bool(separator)
    assert Path("h.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "words",
    [
        "--plan plan.txt -o plan.txt",
        "--plan plan.txt -o x.npy",
        "random --plan plan.txt",
        "",
        "random -o x.txt --plot no/h.png",
    ],
)
def test_a_refused_plan_or_plot_writes_nothing(words):
    Path("plan.txt").write_text("random")
    assert run(f"sample {words}") > 0
    assert (os.listdir(), Path("plan.txt").read_text()) == (["plan.txt"], "random")


def test_check_gives_a_verdict_and_its_status(capsys):
    assert run("check gamma shape=2.5 -n 1e5 --seed 1 --bins 0,1,2 --plot fit.png") == 0
    assert {"FITS:", "Kolmogorov-Smirnov", "more", "skewness"} <= set(capsys.readouterr().out.split())
    assert Path("fit.png").stat().st_size > 10_000
    np.savetxt("x.txt", np.random.default_rng(2026).normal(0, 1.2, 5000))
    assert run("check --data x.txt normal 0 1.2") == 0
    capsys.readouterr()
    assert run("check --data x.txt normal loc=0 scale=1 --json") == 1
    report = json.loads(capsys.readouterr().out)
    assert (report["fits"], report["tests"]["Lilliefors"]["pvalue"] > 0.001) == (False, True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--data missing normal", "cannot read missing"),
        ("--data x normal -n 5", "-n does not go with --data"),
        ("normal --column 1", "--column needs --data"),
        ("normal -n 1e9", "at most"),
        ("normal -n 3 --plot x.png", "at least 5"),
        ("normal --plot x.jpg", ".png, .svg"),
        ("normal --plot no/x.png", "cannot write"),
    ],
)
def test_check_without_a_verdict(words, message, capsys):
    assert (run(f"check {words}"), os.listdir()) == (2, [])
    assert message in capsys.readouterr().err


def test_bytes_are_the_engines_outputs(capsysbinary):
    assert run("bytes --engine mt19937 --seed 5489 -n 2000001") == 0
    assert capsysbinary.readouterr().out == np.random.RandomState(5489).bytes(2_000_001)
    assert run("bytes --seed 1 --streams 3 -n 2400000") == 0
    expected = [child.bit_generator.random_raw(10**5) for child in va.default_rng(1).spawn(3)]
    assert_identical(np.frombuffer(capsysbinary.readouterr().out, "<u8"), np.ravel(expected, "F"))
