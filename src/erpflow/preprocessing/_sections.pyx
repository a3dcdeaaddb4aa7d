# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""A cascade of second-order sections, forward and backward, on several channels at once.

A recursive filter waits for its own last output, so one channel leaves the processor idle. The
arithmetic is that of SciPy's sosfiltfilt, and so are the bits.
"""

cdef extern from "_sections.h" nogil:
    enum: CHANNELS
    ctypedef struct filtering:
        double* signals[CHANNELS]
        double slopes[CHANNELS]
        const double* ramp
        Py_ssize_t step, length, pad
        bint mirror
        const double* sections
        const double* settled
        Py_ssize_t n_sections
        double* rows
        double* state
    void both_ways(filtering)

AT_ONCE = CHANNELS


def filter_both_ways(
    double[:, :] signals,
    const double[::1] slopes,
    const double[::1] ramp,
    const double[:, ::1] sections,
    const double[:, ::1] settled,
    bint mirror,
    double[:, ::1] rows,
    double[::1] state,
):
    """Take from up to `AT_ONCE` (channels, samples) their `slopes` times the `ramp`, and filter
    them in place. `settled` is SciPy's sosfilt_zi.

    `rows` and `state` are to work in. The first is (padded samples, AT_ONCE) and so sets the
    padding, which is shorter than the signals; the second has AT_ONCE values for each of `settled`.
    """
    cdef filtering f
    cdef Py_ssize_t k, row
    for k in range(CHANNELS):
        row = min(k, len(signals) - 1)  # spare lanes repeat the last channel
        f.signals[k], f.slopes[k] = &signals[row, 0], slopes[row]
    f.ramp, f.step, f.length = &ramp[0], signals.strides[1] // <int>sizeof(double), len(ramp)
    f.pad, f.mirror = (len(rows) - f.length) // 2, mirror
    f.sections, f.settled, f.n_sections = &sections[0, 0], &settled[0, 0], len(sections)
    f.rows, f.state = &rows[0, 0], &state[0]
    with nogil:
        both_ways(f)
