# The loops of the `robust` method; robust.py explains it. Part of _kernel.pyx.


def residual_sizes(
    const double[:, ::1] x, Py_ssize_t n_times, const double[::1] v, double[:, ::1] work,
    double[:, ::1] sizes,
):
    """Fill `sizes` with each residual's mean despiked square, and its mean absolute step."""
    cdef Py_ssize_t i, t
    cdef double steps
    cdef double* residual = &work[0, 1]
    with nogil:
        for i in range(x.shape[0]):
            loops.despike(&x[i, 0], &v[0], n_times, residual, &work[1, 0], &work[2, 0])
            steps = 0
            for t in range(1, n_times):
                steps += fabs(residual[t] - residual[t - 1])
            sizes[0, i] = work[2, n_times] / n_times
            sizes[1, i] = steps / (n_times - 1)


def downweigh(
    const double[:, ::1] x,
    Py_ssize_t n_times,
    double[::1] v,
    double[:, ::1] w,
    double[:, ::1] work,
    Py_ssize_t reach,
    double local_limit,
    double whole_limit,
    double spike_limit,
    double tolerance,
    int most_passes,
):
    """Iterate from the estimate in `v`. Leave the result in `v` and each sample's weight in `w`."""
    cdef Py_ssize_t i, t
    cdef double* spikes = &work[1, 0]
    cdef double* running = &work[2, reach]  # cumulative energy, with `reach` spare on each side
    cdef double* scales = &work[3, 0]
    cdef double* total = &work[4, 0]
    cdef double* weights = &work[5, 0]
    cdef double whole, moved, estimate
    cdef bint converged = False
    cdef int n_pass

    with nogil:
        memset(&work[2, 0], 0, reach * sizeof(double))
        for t in range(n_times):
            scales[t] = 1 / (local_limit * (min(t + reach + 1, n_times) - max(t - reach, 0)))
        for n_pass in range(most_passes):
            memset(total, 0, n_times * sizeof(double))
            memset(weights, 0, n_times * sizeof(double))
            for i in range(x.shape[0]):
                loops.despike(&x[i, 0], &v[0], n_times, &work[0, 1], spikes, running)
                for t in range(n_times + 1, n_times + reach + 1):
                    running[t] = running[n_times]
                whole = running[n_times] / (n_times * whole_limit)
                loops.weigh(
                    &x[i, 0], running - reach, running + reach + 1, scales, spikes,
                    1 / spike_limit, 1 + whole * whole * whole, n_times, &w[i, 0], total, weights,
                )
            moved = 0
            for t in range(n_times):
                estimate = total[t] / weights[t] if weights[t] > 0 else v[t]
                moved = max(moved, fabs(estimate - v[t]))
                v[t] = estimate
            if moved <= tolerance:
                converged = True
                break
    return converged


def fit_mixture(
    const double[::1] scores,
    const double[::1] noise,
    double[::1] shares,
    double level,
    double variance,
    double least_share,
    double[::1] responding,
):
    """EM for scores around `level`, 0 and -`level`, in the `shares` given as a start.

    Each has Student's t noise with 31 degrees of freedom and a variance in proportion to `noise`.
    Fills `responding` with the chance of the first kind, and returns the log-likelihood and the
    level in units of the noise.
    """
    cdef Py_ssize_t n = scores.shape[0], i
    cdef double[3] likelihoods, precisions, counts
    cdef double total, sign, error, pull, along, norm, squares, moved, log_likelihood = 0
    cdef int k, n_pass
    cdef bint last = False

    with nogil:
        for n_pass in range(200):
            along, norm, squares, counts[0], counts[1], counts[2] = 0, 0, 0, 0, 0, 0
            last = last or n_pass == 199
            for i in range(n):
                total = 0
                for k in range(3):
                    error = scores[i] - (1 - k) * level
                    precisions[k] = 1 / (noise[i] + error * error / (31 * variance))
                    pull = precisions[k] * noise[i]
                    pull *= pull
                    pull *= pull
                    pull *= pull
                    likelihoods[k] = shares[k] * pull * pull + (k == 0) * 1e-300
                    total += likelihoods[k]
                responding[i] = likelihoods[0] / total
                if last:
                    log_likelihood += log(total / sqrt(variance))
                for k in range(3):
                    sign = 1 - k
                    counts[k] += likelihoods[k] / total / n
                    pull = likelihoods[k] / total * precisions[k] * 32 / 31
                    along += pull * sign * scores[i]
                    norm += pull * sign * sign
                    squares += pull * scores[i] * scores[i]
            if last or norm == 0:
                break
            level = along / norm
            squares = max((squares - level * along) / n, 1e-12 * level * level + 1e-100)
            if counts[0] < least_share:
                total = (1 - least_share) / (counts[1] + counts[2])
                counts[0], counts[1], counts[2] = least_share, counts[1] * total, counts[2] * total
            moved = fabs(counts[0] - shares[0]) + fabs(squares / variance - 1)
            variance, last = squares, moved < 1e-3
            for k in range(3):
                shares[k] = counts[k]
    return log_likelihood, level / sqrt(variance)
