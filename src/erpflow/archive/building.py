"""Gather what a reviewer needs to get the same numbers."""

import json
from pathlib import Path
from typing import Any
from urllib.parse import quote

import yaml
from jinja2 import Environment, PackageLoader, StrictUndefined

from erpflow import __version__
from erpflow.archive.container import (
    FORMAT_VERSION,
    MANIFEST,
    SUMS,
    Content,
    checksum,
    chunks,
    write_zip,
)
from erpflow.archive.inputs import anonymous, input_files
from erpflow.paths import BUNDLE, PACKAGE, PROJECT_FILES
from erpflow.software import core_versions, installed_versions
from erpflow.study.loading import study_text
from erpflow.study.model import Study
from erpflow.workflow.plan import Plan
from erpflow.workflow.stages import tables

_NOT_SOURCE = ("_bundle", "__pycache__")
_SOURCE_ENDINGS = ".py .pyi .pyx .pxi .h .typed .html .css .js .md .smk .rst .yaml".split()


def build_archive(plan: Plan, results: Path, output: Path, with_data: bool) -> list[Path]:
    """`results` must be up to date."""
    inputs, versions = input_files(plan), installed_versions()
    manifest = {
        "format_version": FORMAT_VERSION,
        "name": plan.study.name,
        "simulated": bool(plan.study.dataset.simulate),
        "with_data": with_data and bool(inputs),
        "versions": versions | {"python": core_versions()["Python"]},
        "inputs": {name: checksum(chunks(path)) for name, path in inputs.items()},
    }
    texts = {
        MANIFEST: _json(manifest),
        "study.yaml": study_text(_portable(plan), root="data"),
        "requirements.txt": "".join(
            f"{name}=={own}\n" for name, own in versions.items() if name != "erpflow"
        ),
        "README.md": _readme(manifest, plan),
        "CITATION.cff": _citation(plan),
    }
    members: dict[str, Content] = {name: [text.encode()] for name, text in texts.items()}
    members |= {name: chunks(path) for name, path in (_results(plan, results) | _source()).items()}
    if with_data:
        members |= {f"data/{name}": anonymous(path) for name, path in inputs.items()}
    members["ro-crate-metadata.json"] = [_json(_crate(manifest, sorted([*members, SUMS]))).encode()]
    return write_zip(output, members)


def _portable(plan: Plan) -> Study:
    """The study without its exclusions of people whom a copy of the data would not list."""
    study = plan.study.model_copy(deep=True)
    if study.dataset.root:
        present = list(dict.fromkeys(session.subject for session in plan.survey.sessions))
        listed = plan.survey.participants is not None
        if plan.survey.left_out and not listed:
            study.dataset.subjects, study.dataset.exclude = present, []
            study.channels.bad = {
                who: own for who, own in study.channels.bad.items() if who in present
            }
    return study


def _results(plan: Plan, results: Path) -> dict[str, Path]:
    paths, top = plan.paths, results / plan.paths.folder
    names = [paths.report, paths.methods, paths.description]
    names += [
        file for own in tables(plan).values() for name in own for file in paths.table_files(name)
    ]
    files = [results / name for name in names]
    folders = [
        *map(paths.figures, plan.figure_topics),
        *(plan.paths_of(own).figures for own in plan.survey.sessions),
    ]
    files += [file for folder in folders for file in (results / folder).glob("[!.]*")]
    return {f"results/{file.relative_to(top).as_posix()}": file for file in files}


def _source() -> dict[str, Path]:
    """A project that pip can install. Studies in config/ may be private, so they stay out."""
    files = {name: BUNDLE / name for name in PROJECT_FILES}
    for prefix, folder in (
        ("src/erpflow", PACKAGE),
        ("workflow", BUNDLE / "workflow"),
        ("config/presets", BUNDLE / "config" / "presets"),
    ):
        for path in folder.rglob("*"):
            inner = path.relative_to(folder)
            if path.suffix in _SOURCE_ENDINGS and not set(inner.parts) & set(_NOT_SOURCE):
                files[f"{prefix}/{inner.as_posix()}"] = path
    return {f"source/{name}": path for name, path in files.items()}


def _json(content: Any) -> str:
    return json.dumps(content, indent=2, ensure_ascii=False) + "\n"


def _readme(manifest: dict[str, Any], plan: Plan) -> str:
    environment = Environment(
        loader=PackageLoader("erpflow.report"),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template("archive.md").render(manifest, folder=plan.paths.folder)


def _citation(plan: Plan) -> str:
    software = yaml.safe_load((BUNDLE / "CITATION.cff").read_text("utf-8"))
    citation = {
        "cff-version": software["cff-version"],
        "message": "Please cite the study and erpflow. The study's authors add their names here.",
        "type": "dataset",
        "title": f"Replication archive of {plan.study.name}",
        "authors": [{"name": "anonymous"}],
        "references": [
            {key: software[key] for key in ("type", "title", "authors", "license")}
            | {"version": __version__}
        ],
    }
    return yaml.safe_dump(citation, sort_keys=False, allow_unicode=True)


def _crate(manifest: dict[str, Any], names: list[str]) -> dict[str, Any]:
    """RO-Crate 1.1. Its date of publication and its licence are for whoever deposits it."""
    ids = [{"@id": quote(name)} for name in names]
    kind = "simulated" if manifest["simulated"] else "recorded"
    return {
        "@context": "https://w3id.org/ro/crate/1.1/context",
        "@graph": [
            {
                "@id": "ro-crate-metadata.json",
                "@type": "CreativeWork",
                "conformsTo": {"@id": "https://w3id.org/ro/crate/1.1"},
                "about": {"@id": "./"},
            },
            {
                "@id": "./",
                "@type": "Dataset",
                "name": manifest["name"],
                "description": f"An ERP analysis of {kind} EEG, with all it takes to repeat it.",
                "hasPart": ids,
                "mentions": {"@id": "#analysis"},
            },
            {
                "@id": "#analysis",
                "@type": "CreateAction",
                "instrument": {"@id": "#erpflow"},
                "object": {"@id": "study.yaml"},
                "result": [own for own in ids if own["@id"].startswith("results/tables/")],
            },
            {
                "@id": "#erpflow",
                "@type": "SoftwareApplication",
                "name": "erpflow",
                "version": __version__,
            },
            *(own | {"@type": "File"} for own in ids),
        ],
    }
