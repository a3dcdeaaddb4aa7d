"""`segmented` against R's, on the same 1000 series of 72 points. Needs r-cran-segmented."""

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

import erpflow

R_SCRIPT = """
suppressMessages(library(segmented))
set.seed(1)
series <- as.matrix(read.table("series.txt"))
one <- function(row) {
    d <- data.frame(x = row[1:72], y = row[73:144])
    fit <- try(suppressWarnings(segmented(lm(y ~ x, d), ~x)), silent = TRUE)
    if (inherits(fit, "segmented")) c(fit$psi[2], sum(residuals(fit)^2)) else c(NA, NA)
}
seconds <- system.time(fits <- apply(series, 1, one))[["elapsed"]]
write.table(format(t(fits), digits = 15), "fits.txt",
    quote = FALSE, row.names = FALSE, col.names = FALSE)
cat("\\n", seconds)
"""

if __name__ == "__main__":
    rng = np.random.default_rng(0)
    xs = np.sort([rng.choice(864, 72, replace=False) + 1.0 for _ in range(1000)])
    ys = -4 * np.minimum(xs / rng.uniform(170, 690, (1000, 1)), 1) + rng.normal(0, 2, xs.shape)
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "series.txt"), np.hstack([xs, ys]))
        printed = subprocess.check_output(["Rscript", "-"], input=R_SCRIPT, cwd=folder, text=True)
        psi, rss = np.genfromtxt(Path(folder, "fits.txt")).T
    theirs = float(printed.split()[-1])

    erpflow.changepoint(xs[0], ys[0])  # R's time leaves out its imports too
    started = time.perf_counter()
    ours = np.array([erpflow.changepoint(x, y).rss for x, y in zip(xs, ys, strict=True)])
    seconds = time.perf_counter() - started
    print(f"R {theirs:.1f} s, erpflow {seconds:.3f} s: {theirs / seconds:.0f} times as fast")
    above = ours > rss * (1 + 1e-9)
    print(f"RSS above R's: {above.sum()}; below: {(ours < rss * (1 - 1e-6)).sum()}")
    for n in np.flatnonzero(above):
        print(f"  series {n}: R's psi {psi[n]:.1f}, range {np.quantile(xs[n], [0.05, 0.95])}")

    x = np.arange(10_000.0)
    y = rng.normal(size=len(x))
    for method in ("segmented", "resperm", "posterior", "step"):
        erpflow.changepoint(x[:50], y[:50], method)
        started = time.perf_counter()
        erpflow.changepoint(x, y, method)
        print(f"{method}, 10,000 points: {time.perf_counter() - started:.3f} s")
