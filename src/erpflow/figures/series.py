"""Each person's single-trial series, with its fit."""

import pandas as pd

from erpflow.figures.gallery import COLOURS, GREY, Gallery, panels


def draw_series(figures: Gallery, table: pd.DataFrame, fits: pd.DataFrame) -> None:
    for (component, condition, method), own in fits.groupby(
        ["component", "condition", "method"], sort=False
    ):
        people = list(own.groupby(["subject", "session"], dropna=False))
        figure, all_axes = panels(len(people), 4, 2, sharex=True, sharey=True)
        for axes, ((subject, _), series) in zip(all_axes, people, strict=True):
            axes.plot(series["trial"], series["value"], ".", color=GREY, ms=3)
            axes.plot(series["trial"], series["fitted"], color=COLOURS[0])
            axes.set_title(f"sub-{subject}")
        figure.supxlabel("Trial", size="medium")
        figure.supylabel("Amplitude (µV)", size="medium")
        figures.add(figure, f"{component} in {condition}: {method}", "Single trials and the fit.")
