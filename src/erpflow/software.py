"""The versions of the software that erpflow runs on."""

import platform
from importlib.metadata import PackageNotFoundError, distribution

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from erpflow import __version__

_CORE = "mne mne-bids numpy scipy pandas statsmodels scikit-learn python-picard snakemake".split()


def installed_versions() -> dict[str, str]:
    """Every installed distribution that erpflow needs, at any depth."""
    found: dict[str, str] = {}
    waiting = ["erpflow"]
    while waiting:
        if (name := canonicalize_name(waiting.pop())) in found:
            continue
        try:
            own = distribution(name)
        except PackageNotFoundError:
            continue
        found[name] = own.version
        needs = map(Requirement, own.requires or [])
        waiting += [
            need.name for need in needs if not need.marker or need.marker.evaluate({"extra": ""})
        ]
    return dict(sorted(found.items())) | {"erpflow": __version__}


def core_versions() -> dict[str, str]:
    versions = {name: distribution(name).version for name in _CORE}
    return {"erpflow": __version__, "Python": platform.python_version()} | versions
