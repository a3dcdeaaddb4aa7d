# cython: language_level=3, boundscheck=False, wraparound=False
"""Passes over (samples, channels) in which the channels alternate in memory, as amplifiers write
them. NumPy would start its loop anew for each sample. The bits are NumPy's."""

import numpy as np

from cython cimport floating


def extremes(const floating[:, ::1] rows):
    """(2, columns): the least and the greatest of some rows, or NaN where one is not finite."""
    found = np.array([rows[0], rows[0], np.zeros_like(rows[0])])
    cdef floating[:, ::1] out = found
    cdef floating* low = &out[0, 0]
    cdef floating* high = &out[1, 0]
    cdef floating* odd = &out[2, 0]
    cdef const floating* row
    cdef floating value
    cdef Py_ssize_t n, k, width = rows.shape[1]
    for n in range(len(rows)):
        row = &rows[n, 0]
        for k in range(width):
            value = row[k]
            low[k] = value if value < low[k] else low[k]
            high[k] = value if value > high[k] else high[k]
            odd[k] += value - value
    return found[:2] + found[2]


def subtract(const floating[:, ::1] rows, const floating[::1] level, floating[:, ::1] out):
    cdef const floating* row
    cdef floating* result
    cdef Py_ssize_t n, k, width = rows.shape[1]
    for n in range(len(rows)):
        row, result = &rows[n, 0], &out[n, 0]
        for k in range(width):
            result[k] = row[k] - level[k]
