"""A wheel built from the source archive, in a new environment whose path has a space."""

import shutil
import subprocess
import sys

from helpers import PLANTED, REPOSITORY, table, write_run


def test_the_wheel_runs_a_study_outside_the_checkout(tmp_path):
    source, environment = tmp_path / "source", tmp_path / "my environment"
    unwanted = shutil.ignore_patterns(".*", "results", "build", "*.so", "*.egg-info", "_kernel.c")
    shutil.copytree(REPOSITORY, source, ignore=unwanted)
    subprocess.run([sys.executable, "-m", "build", "--outdir", tmp_path, source], check=True)
    shutil.rmtree(source)
    subprocess.run([sys.executable, "-m", "venv", environment], check=True)
    install = [environment / "bin/python", "-m", "pip", "install", "--quiet", "--no-compile"]
    pins = REPOSITORY / "envs/pinned.txt"
    subprocess.run([*install, "--constraint", pins, *tmp_path.glob("*.whl")], check=True)

    write_run(tmp_path / "bids")
    erpflow = environment / "bin/erpflow"
    starter = subprocess.check_output([erpflow, "init", "bids"], cwd=tmp_path, text=True)
    (tmp_path / "study.yaml").write_text(starter + "average: {methods: [mean, corwacfm]}\n")
    subprocess.run([erpflow, "run", "study.yaml"], cwd=tmp_path, check=True)
    scores = table(tmp_path / "results/test", "scores")
    assert len(scores) == 4
    assert scores["value"].between(0.7 * PLANTED["b"], PLANTED["a"]).all()
    assert (tmp_path / "results/test/report.html").exists()
