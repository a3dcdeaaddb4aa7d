"""Render report.html: one file, with its figures inside."""

import base64
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from erpflow import __version__
from erpflow.report import wording
from erpflow.report.cautions import cautions
from erpflow.report.findings import findings
from erpflow.report.results import Results


def render_report(results: Results) -> str:
    environment = Environment(
        loader=PackageLoader("erpflow.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": wording.number,
        "p": wording.p_value,
        "text": wording.text,
        "embedded": _embedded,
    }
    return environment.get_template("report.html").render(
        results=results,
        study=results.study,
        rows={
            name: results.tables[name].to_dict("records") for name in ("statistics", "changepoints")
        },
        findings=list(findings(results)),
        cautions=list(cautions(results)),
        participants=_participants(results),
        version=__version__,
    )


def _embedded(path: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode()


def _participants(results: Results) -> list[dict[str, Any]]:
    trials, ocular = results.by_session("trials"), results.by_session("ocular")
    rows = []
    for each in results.sessions:
        own = trials[each.name]
        rows.append(
            {
                "name": each.name,
                "trials": len(own),
                "kept": own.loc[own["kept"], "condition"].value_counts().to_dict(),
                "dropped": own["reason"]
                .dropna()
                .map(lambda text: text.partition(":")[0])
                .value_counts()
                .to_dict(),
                "bad": each.records["prepare"]["bad_channels"],
                "figures": each.figures,
                "removed": int(ocular[each.name]["removed"].sum()),
            }
        )
    return rows
