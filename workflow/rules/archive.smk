rule pack_archive:
    """Pack a study's replication archive, without its recordings."""
    input:
        STUDY.report,
        STUDY.methods,
        STUDY.description,
    output:
        directory(STUDY.archive),
    log:
        STUDY.log("pack_archive"),
    threads: 1
    resources:
        mem_mb=500,
    params:
        step=studies.params("archive"),
    script:
        "../scripts/archive.py"


rule archive:
    """Every study's replication archive."""
    input:
        [plan.paths.archive for plan in studies.plans.values()],
