# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""The iterations of the weighted averages, for one channel. The callers check the input.

Epochs are rows, padded with zeros to a multiple of `PADDING`; `n_times` of each are real. An
iteration reads each epoch once: it is weighed and added to the next estimate while in the cache.
"""

from libc.math cimport fabs, log, pow, sqrt
from libc.string cimport memset

cdef extern from "_rows.h" nogil:
    const int LANES
    ctypedef struct row_loops:
        void (*moments)(const double*, double, Py_ssize_t, double*, double*) noexcept nogil
        void (*compare)(
            const double*, const double*, const double*, Py_ssize_t, double*, double*
        ) noexcept nogil
        double (*squared)(const double*, const double*, Py_ssize_t) noexcept nogil
        double (*beyond)(const double*, const double*, double, Py_ssize_t) noexcept nogil
        void (*add)(double*, const double*, double, Py_ssize_t) noexcept nogil
        void (*despike)(
            const double*, const double*, Py_ssize_t, double*, double*, double*
        ) noexcept nogil
        void (*weigh)(
            const double*, const double*, const double*, const double*, const double*, double,
            double, Py_ssize_t, double*, double*, double*
        ) noexcept nogil
        void (*medians)(const double*, Py_ssize_t, Py_ssize_t, double*) noexcept nogil
    const row_loops* choose_loops(int width)

PADDING = LANES
cdef double LEAST_LOSS = 1e-20
cdef const row_loops* loops = choose_loops(LANES)


def limit_vector_width(int doubles):
    """Use no wider vectors than this, to check that all instruction sets agree."""
    global loops
    loops = choose_loops(doubles)


cdef inline double raised(double base, double exponent) noexcept nogil:
    # pow() would take longer than the pass over the epoch, and m = 2 needs none.
    if exponent == 2:
        return base * base
    if exponent == -1:
        return 1 / base
    return pow(base, exponent)


cdef inline double spread(const double* x, Py_ssize_t n, double* mean) noexcept nogil:
    """The norm of x about its mean; exactly zero if x is flat."""
    cdef double total, squares
    loops.moments(x, x[0], n, &total, &squares)
    mean[0] = x[0] + total / n
    return sqrt(max(squares - total * total / n, 0))


def medians(const double[:, ::1] x, double[::1] out):
    with nogil:
        loops.medians(&x[0, 0], x.shape[0], x.shape[1], &out[0])


def corwacfm(
    const double[:, ::1] x,
    Py_ssize_t n_times,
    double[::1] v,
    double[::1] w,
    double[:, ::1] by_time,
    double[:, ::1] by_epoch,
    double m,
    double c,
    double delta,
    bint thesis,
    double tolerance,
    int most_passes,
):
    """Iterate from the estimate in `v`. Leave the result in `v` and the weights in `w`.

    `by_time` and `by_epoch` are two rows of zeros each, to work in. Returns whether it converged.
    """
    cdef Py_ssize_t n = x.shape[0], width = x.shape[1], i, t
    cdef double* centred = &by_time[0, 0]
    cdef double* total = &by_time[1, 0]
    cdef double* norms = &by_epoch[0, 0]
    cdef double* raw = &by_epoch[1, 0]
    cdef double mean, v_norm, distance, product, u, raw_sum, kept_sum, powers, moved, weight
    cdef double unit = 0, cut = 0, guess, exponent = 1 / (1 - m)
    cdef bint converged = False
    cdef int n_pass

    with nogil:
        for i in range(n):
            norms[i] = spread(&x[i, 0], n_times, &mean)
            unit += norms[i] / n  # distances in this unit cannot overflow when raised

        for n_pass in range(most_passes if unit > 0 else 0):
            v_norm = spread(&v[0], n_times, &mean)
            for t in range(n_times):
                centred[t] = v[t] - mean
            memset(total, 0, width * sizeof(double))

            # Step 3's cut needs every weight, so the pass goes by the last cut ...
            guess, raw_sum = cut, 0
            for i in range(n):
                loops.compare(&x[i, 0], &v[0], centred, width, &distance, &product)
                if norms[i] == 0:
                    u = 0
                elif n_pass == 0:
                    u = 1
                else:
                    u = product / (norms[i] * v_norm) if v_norm > 0 else 0
                    u = max(u if thesis else (u + 1) / 2, 0)
                raw[i] = u * raised((distance + delta) / unit, exponent)
                raw_sum += raw[i]
                if raw[i] >= guess:
                    loops.add(total, &x[i, 0], raised(raw[i], m), width)
            if raw_sum == 0:  # no epoch resembles the estimate, so the last weights stand
                break

            # ... and the few epochs that the new cut treats otherwise are put right here.
            cut, kept_sum, powers = raw_sum / (c * n), 0, 0
            for i in range(n):
                weight = raised(raw[i], m)
                if (raw[i] >= cut) != (raw[i] >= guess):
                    loops.add(total, &x[i, 0], weight if raw[i] >= cut else -weight, width)
                if raw[i] >= cut:
                    kept_sum += raw[i]
                    powers += weight
            for t in range(n_times):
                v[t] = total[t] / powers

            moved = 0
            for i in range(n):
                weight = raw[i] / kept_sum if raw[i] >= cut else 0
                moved += (weight - w[i]) * (weight - w[i])
                w[i] = weight
            if n_pass > 0 and sqrt(moved) <= tolerance:
                converged = True
                break

        weighted_sum(x, w, m if thesis else 1, v)
    return converged or unit == 0


def wacfm(
    const double[:, ::1] x,
    Py_ssize_t n_times,
    double[::1] v,
    double[::1] w,
    double[::1] total,
    double[::1] raw,
    double m,
    bint square,
    double epsilon,
    double tolerance,
    int most_passes,
):
    """Iterate from the estimate in `v`. Leave the result in `v` and its weights in `w`.

    The loss is the square, or else what lies beyond `epsilon`. `total` and `raw` are to work in.
    """
    cdef Py_ssize_t n = x.shape[0], width = x.shape[1], i, t
    cdef double loss, weight, raw_sum, powers, moved, unit = 0, exponent = 1 / (1 - m)
    cdef bint converged = False
    cdef int n_pass

    with nogil:
        for i in range(n):
            unit += loops.squared(&x[i, 0], &v[0], width) / n
        if not square:
            unit = sqrt(unit * n_times)

        for n_pass in range(most_passes if unit > 0 else 0):
            memset(&total[0], 0, width * sizeof(double))
            raw_sum, powers = 0, 0
            for i in range(n):
                if square:
                    loss = loops.squared(&x[i, 0], &v[0], width)
                else:
                    loss = loops.beyond(&x[i, 0], &v[0], epsilon, width)
                # Epochs with no loss share all the weight; the floor keeps that finite.
                raw[i] = raised(max(loss / unit, LEAST_LOSS), exponent)
                weight = raised(raw[i], m)
                raw_sum += raw[i]
                powers += weight
                loops.add(&total[0], &x[i, 0], weight, width)
            for t in range(n_times):
                v[t] = total[t] / powers

            moved = 0
            for i in range(n):
                weight = raw[i] / raw_sum
                moved += (weight - w[i]) * (weight - w[i])
                w[i] = weight
            if sqrt(moved) <= tolerance:
                converged = True
                break

        weighted_sum(x, w, m, v)
    return converged or unit == 0


cdef void weighted_sum(
    const double[:, ::1] x, double[::1] w, double exponent, double[::1] v
) noexcept nogil:
    """Replace w by its power, summing to 1, and v by the sum of the epochs so weighted."""
    cdef Py_ssize_t i
    cdef double powers = 0
    for i in range(x.shape[0]):
        if exponent != 1:
            w[i] = raised(w[i], exponent)
        powers += w[i]
    memset(&v[0], 0, x.shape[1] * sizeof(double))
    for i in range(x.shape[0]):
        w[i] /= powers
        loops.add(&v[0], &x[i, 0], w[i], x.shape[1])


include "_robust.pxi"
