rule changepoints:
    """Fit each person's single-trial series."""
    input:
        trials=STUDY.table("trials"),
    output:
        table=STUDY.table_files("changepoints"),
        fits=STUDY.table_files("changepoint_fits"),
    log:
        STUDY.log("changepoints"),
    threads: 1
    resources:
        mem_mb=1000,
    params:
        step=studies.params("changepoints"),
    script:
        "../scripts/changepoints.py"
