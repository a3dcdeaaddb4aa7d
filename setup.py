"""Compile the hot loops, and put the workflow's files inside the built package."""

import shutil
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_py import build_py

# No -march and no fast-math: the wheel runs on any processor, and NaN stays NaN. Without
# contraction, every instruction set rounds alike.
FLAGS = ["-O3", "-ffp-contract=off"]
COMPILED = (
    "erpflow.averaging._kernel",
    "erpflow.decoding.models._spiking",
    "erpflow.preprocessing._multiplexed",
    "erpflow.preprocessing._sections",
)
PROJECT_FILES = "Snakefile pyproject.toml setup.py MANIFEST.in README.md LICENSE CITATION.cff"


class BuildWithWorkflow(build_py):
    def run(self) -> None:
        super().run()
        if self.editable_mode:
            return
        bundle = Path(self.build_lib, "erpflow", "_bundle")
        shutil.rmtree(bundle, ignore_errors=True)
        for folder in ("workflow", "config", "envs"):
            shutil.copytree(folder, bundle / folder, ignore=shutil.ignore_patterns("__pycache__"))
        # The replication archive needs all of these to make an installable copy.
        for name in PROJECT_FILES.split():
            shutil.copy(name, bundle)


def compiled(module: str) -> Extension:
    source = Path("src", *module.split(".")).with_suffix(".pyx")
    return Extension(
        module,
        [str(source)],
        depends=sorted(map(str, source.parent.glob("*.h"))),
        include_dirs=[str(source.parent)],
        extra_compile_args=FLAGS,
    )


setup(ext_modules=cythonize([*map(compiled, COMPILED)]), cmdclass={"build_py": BuildWithWorkflow})
