from functools import partial

from erpflow.measures.filtersteps import (
    FitFilters,
    GatherFilters,
    MeasurePatterns,
    PoolPatterns,
    cluster_group,
    filter_tables,
    has_filters,
)
from erpflow.measures.steps import (
    Amplitudes,
    Average,
    DrawErps,
    GatherScores,
    GatherTrialChannels,
    GatherTrials,
    GrandAverage,
    PackWaves,
    Reliability,
    Resample,
    Score,
    WidenScores,
    parts_of_other_kinds,
    resamples_ahead,
)


rule measure_patterns:
    """The scalp pattern of each spatial filter's contrast."""
    input:
        SESSION.epochs("clean"),
    output:
        SESSION.arrays("patterns"),
    log:
        SESSION.log("measure_patterns"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=studies.memory(epochs=3),
    params:
        step=studies.given(MeasurePatterns),
    script:
        "../scripts/step.py"


rule pool_patterns:
    """Every session's patterns in one file."""
    input:
        studies.each(lambda session: session.arrays("patterns")),
    output:
        STUDY.arrays("patterns"),
    log:
        STUDY.log("pool_patterns"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=studies.group_memory,
    params:
        step=studies.given(PoolPatterns),
    script:
        "../scripts/step.py"


rule fit_filters:
    """Fit a session's spatial filters to the others' patterns."""
    input:
        epochs=SESSION.epochs("clean"),
        patterns=STUDY.arrays("patterns"),
    output:
        weights=SESSION.arrays("weights"),
        table=SESSION.table("filters"),
    log:
        SESSION.log("fit_filters"),
    group:
        studies.ask(cluster_group)
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=studies.memory(epochs=4),
    params:
        step=studies.given(FitFilters),
    script:
        "../scripts/step.py"


rule gather_filters:
    """What the spatial filters gain, and their patterns."""
    input:
        parts=studies.each(lambda session: session.table("filters")),
        weights=studies.each(lambda session: session.arrays("weights")),
        patterns=STUDY.arrays("patterns"),
    output:
        filters=STUDY.table_files("spatial_filters"),
        maps=STUDY.table_files("spatial_patterns"),
    log:
        STUDY.log("gather_filters"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=studies.group_memory,
    params:
        step=studies.given(GatherFilters),
    script:
        "../scripts/step.py"


rule amplitudes:
    """Measure each component in each trial."""
    input:
        epochs=SESSION.epochs("clean"),
        trials=SESSION.table("clean"),
        weights=studies.when(has_filters, SESSION.arrays("weights")),
    output:
        trials=SESSION.table("trials"),
        channels=SESSION.table("trial_channels"),
        waves=SESSION.arrays("trials"),
    log:
        SESSION.log("amplitudes"),
    group:
        studies.ask(cluster_group)
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=studies.memory(epochs=3),
    params:
        step=studies.given(Amplitudes),
    script:
        "../scripts/step.py"


rule gather_trials:
    """Every session's trials in one table."""
    input:
        STUDY.table("exclusions"),  # which fails if no recording can be used
        parts=studies.each(lambda session: session.table("trials")),
        others=studies.ask(partial(parts_of_other_kinds, part="trials")),
    output:
        STUDY.table_files("trials"),
    log:
        STUDY.log("gather_trials"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=studies.group_memory,
    params:
        step=studies.given(GatherTrials),
    script:
        "../scripts/step.py"


rule average:
    """Average every condition by every method, on all channels."""
    input:
        SESSION.epochs("clean"),
    output:
        SESSION.averages,
    log:
        SESSION.log("average"),
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        mem_mb=studies.memory(epochs=3),
    params:
        step=studies.given(Average),
    script:
        "../scripts/step.py"


rule resample:
    """Average bootstrap samples of the trials, for the scores' errors."""
    input:
        SESSION.epochs("clean"),
    output:
        SESSION.arrays("resampled"),
    log:
        SESSION.log("resample"),
    group:
        "session"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=studies.memory(epochs=3),
    params:
        step=studies.given(Resample),
    script:
        "../scripts/step.py"


rule score:
    """Score the averages, each with its measurement error."""
    input:
        epochs=SESSION.epochs("clean"),
        resampled=studies.when(resamples_ahead, SESSION.arrays("resampled")),
        weights=studies.when(has_filters, SESSION.arrays("weights")),
    output:
        scores=SESSION.table("scores"),
        waves=SESSION.table("waves"),
        halves=SESSION.arrays("halves"),
    log:
        SESSION.log("score"),
    group:
        studies.ask(cluster_group)
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=studies.memory(epochs=3),
    params:
        step=studies.given(Score),
    script:
        "../scripts/step.py"


rule gather_scores:
    """Every session's scores in one table."""
    input:
        parts=studies.each(lambda session: session.table("scores")),
        others=studies.ask(partial(parts_of_other_kinds, part="scores")),
    output:
        STUDY.table_files("scores"),
    log:
        STUDY.log("gather_scores"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=studies.group_memory,
    params:
        step=studies.given(GatherScores),
    script:
        "../scripts/step.py"


rule widen_scores:
    """The scores with a row for each session."""
    input:
        scores=STUDY.table("scores"),
    output:
        STUDY.table_files("scores_wide"),
    log:
        STUDY.log("widen_scores"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=studies.group_memory,
    params:
        step=studies.given(WidenScores),
    script:
        "../scripts/step.py"


rule reliability:
    """Split-half reliability of the scores."""
    input:
        halves=studies.each(lambda session: session.arrays("halves")),
        others=studies.ask(partial(parts_of_other_kinds, part="halves")),
    output:
        STUDY.table_files("reliability"),
    log:
        STUDY.log("reliability"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=studies.group_memory,
    params:
        step=studies.given(Reliability),
    script:
        "../scripts/step.py"


rule grand_average:
    """Average over participants."""
    input:
        averages=studies.each(lambda session: session.averages),
        waves=studies.each(lambda session: session.table("waves")),
    output:
        averages=STUDY.grand_averages,
        waveforms=STUDY.table_files("waveforms"),
    log:
        STUDY.log("grand_average"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=studies.group_memory,
    params:
        step=studies.given(GrandAverage),
    script:
        "../scripts/step.py"


rule gather_trial_channels:
    """Every session's trials, channel by channel."""
    input:
        parts=studies.each(lambda session: session.table("trial_channels")),
    output:
        STUDY.table_files("trial_channels"),
    log:
        STUDY.log("gather_trial_channels"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=studies.group_memory,
    params:
        step=studies.given(GatherTrialChannels),
    script:
        "../scripts/step.py"


rule pack_waves:
    """Pack everyone's averages for the report's wave viewer."""
    input:
        studies.each(lambda session: session.averages),
    output:
        STUDY.record("viewer"),
    log:
        STUDY.log("pack_waves"),
    group:
        "study"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=studies.group_memory,
    params:
        step=studies.given(PackWaves),
    script:
        "../scripts/step.py"


rule draw_erps:
    """Draw the grand averages, their scalp maps and the single-trial images."""
    input:
        averages=STUDY.grand_averages,
        waveforms=STUDY.table("waveforms"),
        waves=studies.each(lambda session: session.arrays("trials")),
        filters=studies.ask(filter_tables),
    output:
        report(
            directory(STUDY.staged_figures("erps")),
            patterns=["{name}.png"],
            caption="../report/erps.rst",
            category="{study}",
            subcategory="Averages",
        ),
        STUDY.figure_index("erps"),
    log:
        STUDY.log("draw_erps"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=studies.group_memory,
    params:
        step=studies.given(DrawErps),
    script:
        "../scripts/step.py"
