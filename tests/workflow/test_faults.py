"""Killed, out of disk, started twice, or on a cluster: the tables come out the same."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from functools import partial

import psutil
import pytest

from helpers import REPOSITORY, erpflow, run_study, write_run, write_study


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    for n in (1, 2):
        write_run(folder / "bids", f"0{n}", seed=n, rate=250 * n)
    return write_study(
        folder,
        ocular={"method": "auto"},
        average={"methods": ["robust", "corwacfm"], "bootstrap": 20},
        changepoints=[{"component": "P3", "condition": "a"}],
        statistics=[{"name": "t", "test": "paired-t", "component": "P3", "conditions": ["a", "b"]}],
    )


def tables(results):
    return {path.name: path.read_bytes() for path in results.glob("test/tables/*.tsv")}


def finished(study, results):
    return tables(run_study(study, "--until", "statistics", results=results).parent)


@pytest.fixture(scope="module")
def on_one_core(study):
    erpflow("run", study, "--cores", 1, "--until", "statistics", cwd=study.parent)
    assert "statistics.tsv" in tables(study.parent / "results")
    return tables(study.parent / "results")


def start(study, results, **options):
    command = [sys.executable, "-m", "snakemake", "--cores", "2", "--config", "until=statistics"]
    command += [f"studies={study}", f"results={results}"]
    return subprocess.Popen(
        command, cwd=REPOSITORY, stderr=subprocess.PIPE, text=True, process_group=0, **options
    )


def wait_for(run, results, pattern):
    while not any(results.glob(pattern)):
        assert run.poll() is None
        time.sleep(0.002)


def test_killed_again_and_again_it_finishes_by_itself(study, on_one_core, tmp_path):
    for name in ("*referenced_eeg.fif", "*fit_ica.fif", "*clean_epo.fif", "trials.tsv"):
        with start(study, tmp_path) as run:
            wait_for(run, tmp_path, f"test/**/{name}")
            os.killpg(run.pid, signal.SIGKILL)
    assert finished(study, tmp_path) == on_one_core


def endless(study, folder):
    dataset, average = {"root": str(study.parent / "bids")}, {"methods": ["corwacfm"]}
    return write_study(folder, dataset=dataset, average=average | {"bootstrap": 100_000})


def test_an_interrupt_to_the_command_alone_stops_snakemake(study, tmp_path):
    command = [sys.executable, "-m", "erpflow", "run", endless(study, tmp_path), "--verbose"]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background shell ignores it
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, preexec_fn=heed) as run:
        wait_for(run, tmp_path, "results/test/logs/*/*_resample.log")
        run.send_signal(signal.SIGINT)
        run.communicate()
    assert run.returncode == 130
    assert not list(tmp_path.rglob("*resampled_arrays.npz"))


def test_jobs_do_not_outlive_a_killed_snakemake(study, tmp_path):
    with start(endless(study, tmp_path), tmp_path) as run:
        wait_for(run, tmp_path, "test/logs/*/*_resample.log")
        family = psutil.Process(run.pid).children(recursive=True)
        run.kill()
        run.stderr.read()  # ends when the last process that shares it does
    assert family
    assert not list(tmp_path.rglob("*resampled_arrays.npz"))


def test_a_users_script_and_closed_streams_do_no_harm(study, on_one_core, tmp_path):
    (tmp_path / "picard.py").write_text("raise SystemExit('mine')")
    command = [sys.executable, "-m", "erpflow", "run", study, "--until", "statistics"]
    subprocess.run(command, cwd=tmp_path, check=True, preexec_fn=lambda: os.close(0))
    subprocess.run(command, cwd=tmp_path, check=True, preexec_fn=lambda: os.closerange(0, 3))
    assert tables(tmp_path / "results") == on_one_core


def test_a_second_start_is_refused_and_harms_nothing(study, on_one_core, tmp_path):
    with start(study, tmp_path) as first:
        wait_for(first, tmp_path, "test/**/*referenced_eeg.fif")
        os.killpg(first.pid, signal.SIGSTOP)
        try:
            output = erpflow("run", study, "--results", tmp_path, succeeds=False)
        finally:
            os.killpg(first.pid, signal.SIGCONT)
        first.communicate()
    assert "another run is writing" in output
    assert first.returncode == 0
    assert tables(tmp_path) == on_one_core


def test_a_write_that_fails_leaves_no_half_file(study, on_one_core, tmp_path):
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000))

    with start(study, tmp_path, preexec_fn=little_room) as run:
        _, output = run.communicate()
    assert "Check the free disk space" in output
    assert not list(tmp_path.rglob("*.fif"))
    assert finished(study, tmp_path) == on_one_core


def test_an_unreadable_recording_lets_the_others_finish(study, tmp_path):
    shutil.copytree(study.parent / "bids", tmp_path / "bids")
    study_file = write_study(tmp_path)
    results = run_study(study_file, "--until", "trials")
    next(tmp_path.glob("bids/sub-01/eeg/*.vhdr")).write_text("no header")
    output = erpflow(
        "run", study_file, "--cores", 1, "--until", "averages", cwd=tmp_path, succeeds=False
    )
    assert 'add "01" to dataset.exclude' in output
    assert list(results.glob("sub-02/eeg/*_ave.fif"))
    assert not (results / "tables/trials.tsv").exists()


@pytest.mark.skipif("ERPFLOW_TEST_SLURM" not in os.environ, reason="run it under .ci/slurm")
def test_slurm_gives_the_same_tables_in_few_jobs(study, on_one_core, tmp_path):
    options = ["--profile", "workflow/profiles/slurm", "--slurm-status-command", "squeue"]
    options += [
        "--slurm-init-seconds-before-status-checks",
        5,
        "--seconds-between-status-checks",
        3,
    ]
    output = erpflow(
        "run", study, "--results", tmp_path, "--cores", 2, "--until", "trials", "--", *options
    )
    assert output.count("has been submitted with SLURM") == 3
    made = ("behaviour.tsv", "channels.tsv", "exclusions.tsv", "ocular.tsv", "trials.tsv")
    assert tables(tmp_path) == {name: on_one_core[name] for name in made}


def test_jobs_find_the_libraries_loaded_and_keep_their_exit_status(tmp_path):
    (tmp_path / "job.py").write_text("import sys; sys.exit('pandas' not in sys.modules)")
    (tmp_path / "failing.py").write_text("raise SystemExit(1)")
    script = (
        "import subprocess, sys\n"
        "from concurrent.futures import ThreadPoolExecutor\n"
        "from erpflow.workflow.launching import start_launcher\n"
        "start_launcher(draws=False)\n"
        "commands = [[sys.executable, name] for name in ['job.py', 'failing.py'] * 50]\n"
        "assert list(ThreadPoolExecutor(8).map(subprocess.call, commands)) == [0, 1] * 50"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("first", "is_shared"),
    [
        ("pass", True),
        ("raise ValueError", False),
        ("import pywt", False),
        ("os.kept = b'x' * 100_000_000", False),
    ],
)
def test_only_a_job_that_leaves_nothing_behind_hands_its_process_on(first, is_shared, tmp_path):
    (tmp_path / "first.py").write_text(f"import os; print(os.getpid(), flush=True); {first}")
    (tmp_path / "second.py").write_text("import os; print(os.getpid())")
    script = (
        "import subprocess, sys\n"
        "from erpflow.workflow import launching\n"
        "launching._ANALYSIS.clear()\n"
        "launching.start_launcher(draws=False)\n"
        "for name in ('first.py', 'second.py'): subprocess.call([sys.executable, name])"
    )
    one, other = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path).split()
    assert (one == other) == is_shared
