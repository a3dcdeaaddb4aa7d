"""The experiments' figures. Each function is named after its experiment."""

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from erpflow.figures.gallery import COLOURS, Gallery, panels

Tables = dict[str, pd.DataFrame]


def averaging(figures: Gallery, tables: Tables) -> None:
    samples = tables["samples"]
    shown = samples[samples["noise"] == samples["noise"].median()]
    figure, all_axes = panels(2, 2, 3.8, sharey=True)
    for axes, column, label in zip(
        all_axes, ("rmse", "largest"), ("RMSE", "Largest error"), strict=True
    ):
        sns.boxplot(
            shown,
            x=column,
            y="method",
            hue="signal",
            notch=True,
            fliersize=1,
            ax=axes,
            legend=column == "largest",
        )
        axes.set(xlabel=f"{label} (µV)", ylabel="", xlim=(0, None))
    count = shown.groupby(["signal", "method"]).size().max()
    figures.add(figure, "Error of each average", f"{count} bootstrap samples of 130 epochs.")

    epochs = tables["epochs"]
    image = epochs.pivot(index="epoch", columns="time", values="value")
    figure, all_axes = panels(3, 3, 3.6, sharey=True)
    extent = (image.columns[0] * 1000, image.columns[-1] * 1000, 0.5, len(image) + 0.5)
    for axes, name in zip(all_axes, ("mean", "corwacfm", "robust"), strict=True):
        weights = 1 if name == "mean" else epochs.groupby("epoch")[name].first() * len(image)
        drawn = axes.imshow(
            image.mul(weights, axis=0),
            "RdBu_r",
            vmin=-12,
            vmax=12,
            aspect="auto",
            origin="lower",
            extent=extent,
        )
        axes.set(title=name, xlabel="Time (ms)")
        for edge in (200.5, 230.5):
            axes.axhline(edge, color=COLOURS[-1], lw=0.6)
    all_axes[0].set_ylabel("Epoch (201-230 inverted, 231-260 empty)")
    figure.colorbar(drawn, ax=all_axes, label="Amplitude × relative weight (µV)")
    figures.add(figure, "Weighted ERP image", "Each epoch times its weight; equal weights are 1.")


def changepoints(figures: Gallery, tables: Tables) -> None:
    table = tables["summary"].query(
        "design == 'paper' and noise == 'normal' and variance == 'equal'"
    )
    places = list(table.groupby("changepoint", sort=False))
    figure, all_axes = panels(2 * len(places), len(places), 2.2, sharex=True, sharey="row")
    for n, (place, rows) in enumerate(places):
        for axes, column, label in zip(
            all_axes[n :: len(places)], ("rmse", "coverage"), ("RMSE", "Coverage"), strict=True
        ):
            sns.lineplot(
                rows,
                x="noise_sd",
                y=column,
                hue="method",
                marker="o",
                ax=axes,
                legend=axes is all_axes[0],
            )
            axes.set(xlabel="Noise SD", ylabel=label)
        all_axes[n].set_title(f"Changepoint {place}")
        axes.axhline(0.95, color=COLOURS[-1], lw=0.6)
    _legend_below(figure, all_axes[0])
    figures.add(figure, "Error and coverage of each method", "100 points, normal noise.")


def ocular(figures: Gallery, tables: Tables) -> None:
    cells = list(tables["summary"].groupby(["eog", "blinks"], sort=False))
    cells.sort(key=lambda cell: not cell[0][0])
    figure, all_axes = panels(len(cells), 3, 2.3, sharey=True)
    for axes, ((eog, blinks), rows) in zip(all_axes, cells, strict=True):
        sns.barplot(rows, x="channels", y="rmse", hue="method", ax=axes, legend=axes is all_axes[0])
        axes.set(
            title=f"Blinks: {blinks}, {'with' if eog else 'no'} EOG",
            xlabel="Channels",
            ylabel="RMSE (µV)",
        )
    _legend_below(figure, all_axes[0])
    figures.add(figure, "Error left by each ocular correction", "Against the pure EEG.")


def _legend_below(figure: Figure, axes: Axes) -> None:
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    axes.legend().remove()


def decoding(figures: Gallery, tables: Tables) -> None:
    table = tables["summary"]
    table = table.assign(effect=table["effect"].map({1: "planted", 0: "none"}))
    figure, all_axes = panels(table["preset"].nunique(), 3, 2.6)
    for axes, (preset, own) in zip(all_axes, table.groupby("preset", sort=False), strict=True):
        scores = own.melt("effect", ["sound", "as_published"], "protocol")
        first = axes is all_axes[0]
        sns.stripplot(
            scores,
            x="effect",
            y="value",
            hue="protocol",
            dodge=True,
            jitter=False,
            legend=first,
            ax=axes,
        )
        axes.axhline(own["chance"].mean(), color="grey", linestyle="--")
        axes.set(title=preset, ylabel=own["metric"].iloc[0])
    legend = all_axes[0].get_legend()
    figure.legend(
        legend.legend_handles, ["sound", "as published"], loc="outside lower center", ncols=2
    )
    legend.remove()
    figures.add(figure, "Decoding presets", "A point for each simulated study; chance is dashed.")
