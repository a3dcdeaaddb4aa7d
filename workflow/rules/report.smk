rule describe:
    """Mark the results as a BIDS derivative, and save the study with every default written out."""
    output:
        description=STUDY.description,
        bidsignore=STUDY.bidsignore,
        study=STUDY.resolved_study,
    log:
        STUDY.log("describe"),
    threads: 1
    resources:
        mem_mb=500,
    params:
        step=studies.params("describe"),
    script:
        "../scripts/describe.py"


rule draw_erps:
    """Draw the grand averages and their scalp maps."""
    input:
        averages=STUDY.grand_averages,
        waveforms=STUDY.table("waveforms"),
    output:
        directory(STUDY.figures("erps")),
    log:
        STUDY.log("draw_erps"),
    threads: 1
    resources:
        mem_mb=1000,
    params:
        step=studies.params("draw_erps"),
    script:
        "../scripts/draw_erps.py"


rule draw_series:
    """Draw the single-trial series with their fits."""
    input:
        [STUDY.table(name) for name in ("changepoints", "changepoint_fits", "learning_curves")],
    output:
        directory(STUDY.figures("series")),
    log:
        STUDY.log("draw_series"),
    threads: 1
    resources:
        mem_mb=1000,
    params:
        step=studies.params("draw_series"),
    script:
        "../scripts/draw_series.py"


rule write_report:
    """Put the results, figures and warnings in one page."""
    input:
        tables=studies.tables,
        figures=[STUDY.figures(topic) for topic in ("erps", "series")],
        session_figures=studies.each(lambda own: own.figures),
        records=studies.records,
        study=STUDY.resolved_study,
    output:
        STUDY.report,
    log:
        STUDY.log("write_report"),
    threads: 1
    resources:
        mem_mb=1000,
    params:
        step=studies.params("report"),
    script:
        "../scripts/report.py"
