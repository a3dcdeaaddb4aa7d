# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""The iterations of the weighted averages, for one channel. The callers check the input.

Epochs are rows, padded with zeros to a multiple of `PADDING`; `n_times` of each are real. An
iteration reads each epoch once: it is weighed and added to the next estimate while in the cache.
"""

from libc.math cimport fabs, log, pow, sqrt
from libc.stdlib cimport free, malloc
from libc.string cimport memset

cdef extern from "_rows.h" nogil:
    const int LANES
    ctypedef struct row_loops:
        void (*moments)(const double*, double, Py_ssize_t, double*, double*) noexcept nogil
        void (*compare)(
            const double*, Py_ssize_t, const double*, const double*, Py_ssize_t, double*, double*
        ) noexcept nogil
        double (*squared)(const double*, const double*, Py_ssize_t) noexcept nogil
        double (*beyond)(const double*, const double*, double, Py_ssize_t) noexcept nogil
        void (*add)(double*, const double*, double, Py_ssize_t) noexcept nogil
        void (*add_rows)(
            double*, const double*, Py_ssize_t, const double*, Py_ssize_t
        ) noexcept nogil
        void (*pad)(const char*, Py_ssize_t, Py_ssize_t, double*) noexcept nogil
        bint (*finite)(const char*, Py_ssize_t, Py_ssize_t, Py_ssize_t) noexcept nogil
        void (*despike)(
            const double*, const double*, Py_ssize_t, double*, double*, double*
        ) noexcept nogil
        void (*weigh)(
            const double*, const double*, const double*, const double*, const double*, double,
            double, Py_ssize_t, double*, double*, double*
        ) noexcept nogil
        void (*medians)(const double*, Py_ssize_t, Py_ssize_t, double*, double*) noexcept nogil
    const row_loops* choose_loops(int width)

PADDING = LANES
cdef enum:
    BATCH = 8  # epochs that are weighed at once, and then added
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


cdef double* room(Py_ssize_t doubles) except NULL:
    cdef double* memory = <double*>malloc(doubles * sizeof(double))
    if memory == NULL:
        raise MemoryError
    return memory


def medians(const double[:, ::1] x, double[::1] out):
    cdef double* work = room((x.shape[0] + 1) * LANES)
    with nogil:
        loops.medians(&x[0, 0], x.shape[0], x.shape[1], work, &out[0])
    free(work)


def all_finite(const double[:, :] epochs):
    """The samples of an epoch lie next to each other; the epochs need not."""
    return loops.finite(<const char*>&epochs[0, 0], len(epochs), epochs.strides[0], epochs.shape[1])


cdef struct Fuzzy:
    double m, c, delta, tolerance
    bint thesis
    int most_passes


def corwacfm(
    const double[:, :] epochs,
    double[::1] wave,
    double[::1] weights,
    double m,
    double c,
    double delta,
    bint thesis,
    double tolerance,
    int most_passes,
):
    """Fill `wave` and `weights`, and return whether it converged. `epochs` are as for `all_finite`.

    It pads them itself: a bootstrap calls it so often that NumPy's own time would count.
    """
    cdef Py_ssize_t n = len(epochs), n_times = epochs.shape[1], i, t
    cdef Py_ssize_t width = (n_times + LANES - 1) // LANES * LANES
    cdef double* memory = room((n + 3) * width + (n + 2) * LANES + n)
    cdef double* x = memory + (LANES - <size_t>memory // sizeof(double) % LANES)
    cdef double* v = x + n * width
    cdef double* norms = v + width
    cdef double* work = norms + n
    cdef double mean
    cdef Fuzzy settings = Fuzzy(m, c, delta, tolerance, thesis, most_passes)
    cdef bint converged
    with nogil:
        for i in range(n):
            loops.pad(<const char*>&epochs[i, 0], epochs.strides[0], n_times, x + i * width)
            norms[i] = spread(x + i * width, n_times, &mean)
        if thesis:
            memset(v, 0, width * sizeof(double))
            for i in range(n):
                loops.add(v, x + i * width, 1, width)
            for t in range(n_times):
                v[t] /= n
        else:
            loops.medians(x, n, width, work, v)
        converged = iterate(x, norms, n, n_times, width, v, &weights[0], work, settings)
        for t in range(n_times):
            wave[t] = v[t]
    free(memory)
    return converged


cdef bint iterate(
    const double* x,
    const double* norms,
    Py_ssize_t n,
    Py_ssize_t n_times,
    Py_ssize_t width,
    double* v,
    double* w,
    double* work,
    Fuzzy settings,
) noexcept nogil:
    """corWACFM from the estimate in `v`. `work` has room for two rows, and `n` values."""
    cdef double* centred = work
    cdef double* total = centred + width
    cdef double* raw = total + width
    cdef double[BATCH] distances, products, shares
    cdef double mean, v_norm, u, raw_sum, kept_sum, powers, moved, weight
    cdef double unit = 0, cut = 0, guess, m = settings.m, exponent = 1 / (1 - m)
    cdef bint converged = False
    cdef Py_ssize_t batch, first, size, i, j, t
    cdef int n_pass

    memset(centred, 0, width * sizeof(double))
    for i in range(n):
        unit += norms[i] / n  # distances in this unit cannot overflow when raised
        w[i] = 1.0 / n

    for n_pass in range(settings.most_passes if unit > 0 else 0):
        v_norm = spread(v, n_times, &mean)
        for t in range(n_times):
            centred[t] = v[t] - mean
        memset(total, 0, width * sizeof(double))

        # Step 3's cut needs every weight, so the pass goes by the last cut ...
        guess, raw_sum = cut, 0
        for batch in range((n + BATCH - 1) // BATCH):
            first = batch * BATCH
            size = min(n - first, BATCH)
            loops.compare(x + first * width, size, v, centred, width, distances, products)
            for j in range(size):
                i = first + j
                if norms[i] == 0:
                    u = 0
                elif n_pass == 0:
                    u = 1
                else:
                    u = products[j] / (norms[i] * v_norm) if v_norm > 0 else 0
                    u = max(u if settings.thesis else (u + 1) / 2, 0)
                raw[i] = u * raised((distances[j] + settings.delta) / unit, exponent)
                raw_sum += raw[i]
                shares[j] = raised(raw[i], m) if raw[i] >= guess else 0
            loops.add_rows(total, x + first * width, size, shares, width)
        if raw_sum == 0:  # no epoch resembles the estimate, so the last weights stand
            break

        # ... and the few epochs that the new cut treats otherwise are put right here.
        cut, kept_sum, powers = raw_sum / (settings.c * n), 0, 0
        for i in range(n):
            weight = raised(raw[i], m)
            if (raw[i] >= cut) != (raw[i] >= guess):
                loops.add(total, x + i * width, weight if raw[i] >= cut else -weight, width)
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
        if n_pass > 0 and sqrt(moved) <= settings.tolerance:
            converged = True
            break

    weighted_sum(x, n, width, w, m if settings.thesis else 1, v)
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

        weighted_sum(&x[0, 0], n, width, &w[0], m, &v[0])
    return converged or unit == 0


cdef void weighted_sum(
    const double* x, Py_ssize_t n, Py_ssize_t width, double* w, double exponent, double* v
) noexcept nogil:
    """Replace w by its power, summing to 1, and v by the sum of the epochs so weighted."""
    cdef Py_ssize_t i
    cdef double powers = 0
    for i in range(n):
        if exponent != 1:
            w[i] = raised(w[i], exponent)
        powers += w[i]
    for i in range(n):
        w[i] /= powers
    memset(v, 0, width * sizeof(double))
    loops.add_rows(v, x, n, w, width)


include "_robust.pxi"
