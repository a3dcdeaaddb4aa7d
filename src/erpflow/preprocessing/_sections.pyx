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
        const double* sections
        const double* settled
        Py_ssize_t n_sections
        double* before
        double* after
        double* state
    void both_ways(filtering)

AT_ONCE = CHANNELS


def filter_both_ways(
    double[:, :] signals,
    const double[::1] slopes,
    const double[::1] ramp,
    const double[:, ::1] sections,
    const double[:, ::1] settled,
    double[:, ::1] before,
    double[:, ::1] after,
    double[::1] state,
):
    """Take from up to `AT_ONCE` (channels, samples) their `slopes` times the `ramp`, and filter
    them in place. `settled` is SciPy's sosfilt_zi.

    `before` and `after` are the padding as (samples, AT_ONCE), and are spoilt. `state` is to work
    in, and has AT_ONCE values for each of `settled`.
    """
    cdef filtering f
    cdef Py_ssize_t k, row
    for k in range(CHANNELS):
        row = min(k, len(signals) - 1)  # spare lanes repeat the last channel
        f.signals[k], f.slopes[k] = &signals[row, 0], slopes[row]
    f.ramp, f.step, f.length = &ramp[0], signals.strides[1] // <int>sizeof(double), len(ramp)
    f.pad, f.before, f.after = len(after), &before[0, 0], &after[0, 0]
    f.sections, f.settled, f.n_sections = &sections[0, 0], &settled[0, 0], len(sections)
    f.state = &state[0]
    with nogil:
        both_ways(f)
