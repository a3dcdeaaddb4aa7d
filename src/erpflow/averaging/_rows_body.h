/* Included by _rows.h once for each WIDTH, NAME and TARGET. */

typedef double NAME(vector) __attribute__((vector_size(8 * WIDTH), aligned(8), may_alias));
typedef int64_t NAME(bits) __attribute__((vector_size(8 * WIDTH)));

#define VECTOR NAME(vector)
#define PARTS (LANES / WIDTH)
#define EACH_VECTOR(n) \
    for (ptrdiff_t t = 0; t + LANES <= (n); t += LANES) for (int k = 0; k < PARTS; k++)
#define AT(row) (*(VECTOR *)((row) + t + k * WIDTH))
#define ABS(a) ((VECTOR)((NAME(bits))(a) & INT64_MAX))
#define SELECT(where, a, b) ((VECTOR)(((where) & (NAME(bits))(a)) | (~(where) & (NAME(bits))(b))))
#define ENDLESS ((VECTOR){0} + INFINITY)
#define POSITIVE(a) ((VECTOR)((NAME(bits))(a) & (NAME(bits))((a) > 0.0)))
#define TOGETHER (WIDTH / 2) /* rows whose sums fill the registers; a sum waits for its last term */
#ifndef TALLY /* count the values up to the pivot, and keep the two next to it */
#define TALLY(value, pivot, count, below, above) do { \
    NAME(bits) under = value <= pivot; \
    count -= under; \
    below = MAX(below, SELECT(under, value, -ENDLESS)); \
    above = MIN(above, SELECT(under, ENDLESS, value)); \
} while (0)
#endif

TARGET static inline double NAME(total)(const VECTOR *parts) {
    typedef double pair __attribute__((vector_size(16)));
    pair p[LANES / 2];
    memcpy(p, parts, sizeof p);
    pair s = (p[0] + p[2]) + (p[1] + p[3]);
    return s[0] + s[1];
}

TARGET static void NAME(moments)(const double *x, double level, ptrdiff_t n, double *sum,
                                 double *squares) {
    VECTOR first[PARTS] = {{0}}, second[PARTS] = {{0}};
    EACH_VECTOR(n) {
        VECTOR e = AT(x) - level;
        first[k] += e;
        second[k] += e * e;
    }
    double a = NAME(total)(first), b = NAME(total)(second);
    for (ptrdiff_t t = n - n % LANES; t < n; t++) {
        a += x[t] - level;
        b += (x[t] - level) * (x[t] - level);
    }
    *sum = a;
    *squares = b;
}

TARGET static inline __attribute__((always_inline)) void NAME(compare_some)(
    const double *x, const int rows, const double *v, const double *centred, ptrdiff_t n,
    double *distances, double *products
) {
    VECTOR apart[TOGETHER][PARTS] = {{{0}}}, along[TOGETHER][PARTS] = {{{0}}};
    EACH_VECTOR(n) for (int j = 0; j < rows; j++) {
        apart[j][k] += ABS(AT(x + j * n) - AT(v));
        along[j][k] += AT(x + j * n) * AT(centred);
        __builtin_prefetch(x + (j + 2 * AHEAD) * n + t);
    }
    for (int j = 0; j < rows; j++)
        distances[j] = NAME(total)(apart[j]), products[j] = NAME(total)(along[j]);
}

TARGET static void NAME(compare)(const double *x, ptrdiff_t rows, const double *v,
                                 const double *centred, ptrdiff_t n, double *distances,
                                 double *products) {
    ptrdiff_t i = 0;
    for (; i + TOGETHER <= rows; i += TOGETHER)
        NAME(compare_some)(x + i * n, TOGETHER, v, centred, n, distances + i, products + i);
    for (; i < rows; i++) NAME(compare_some)(x + i * n, 1, v, centred, n, distances + i, products + i);
}

TARGET static double NAME(squared)(const double *x, const double *v, ptrdiff_t n) {
    VECTOR sums[PARTS] = {{0}};
    EACH_VECTOR(n) {
        VECTOR e = AT(x) - AT(v);
        sums[k] += e * e;
    }
    return NAME(total)(sums);
}

TARGET static double NAME(beyond)(const double *x, const double *v, double epsilon, ptrdiff_t n) {
    VECTOR sums[PARTS] = {{0}};
    EACH_VECTOR(n) {
        VECTOR excess = ABS(AT(x) - AT(v)) - epsilon;
        sums[k] += POSITIVE(excess);
    }
    return NAME(total)(sums);
}

TARGET static void NAME(add)(double *total, const double *x, double weight, ptrdiff_t n) {
    EACH_VECTOR(n) AT(total) += weight * AT(x);
}

TARGET static void NAME(add_rows)(double *restrict total, const double *x, ptrdiff_t rows,
                                  const double *weights, ptrdiff_t n) {
    for (; rows >= 4; rows -= 4, x += 4 * n, weights += 4) {
        double a = weights[0], b = weights[1], c = weights[2], d = weights[3];
        EACH_VECTOR(n)
            AT(total) = AT(total) + a * AT(x) + b * AT(x + n) + c * AT(x + 2 * n) + d * AT(x + 3 * n);
    }
    for (ptrdiff_t i = 0; i < rows; i++) NAME(add)(total, x + i * n, weights[i], n);
}

TARGET static void NAME(pad)(const char *from, ptrdiff_t stride, ptrdiff_t n, double *to) {
    const double *x = (const double *)from;
    EACH_VECTOR(n) {
        __builtin_prefetch(from + AHEAD * stride + t * sizeof *x);
        AT(to) = AT(x);
    }
    for (ptrdiff_t t = n - n % LANES; t < (n + LANES - 1) / LANES * LANES; t++)
        to[t] = t < n ? x[t] : 0;
}

TARGET static int NAME(finite)(const char *from, ptrdiff_t rows, ptrdiff_t stride, ptrdiff_t n) {
    double rest = 0;
    NAME(bits) odd = {0};
    for (ptrdiff_t i = 0; i < rows; i++, from += stride) {
        const double *x = (const double *)from;
        EACH_VECTOR(n) {
            __builtin_prefetch(from + AHEAD * stride + t * sizeof *x);
            odd |= (NAME(bits))(AT(x) - AT(x));
        }
        if (n >= LANES) for (int k = 0; k < PARTS; k++) {
            ptrdiff_t t = n - LANES;
            odd |= (NAME(bits))(AT(x) - AT(x));
        }
        else for (ptrdiff_t t = 0; t < n; t++) rest += x[t] - x[t];
    }
    for (int k = 0; k < WIDTH; k++) if (odd[k]) return 0;
    return rest == 0;
}

/* These two work sample by sample, which the compiler vectorises without changing a bit. */
TARGET static void NAME(despike)(const double *x, const double *v, ptrdiff_t n,
                                 double *restrict residual, double *restrict spikes,
                                 double *restrict running) {
    for (ptrdiff_t t = 0; t < n; t++) residual[t] = x[t] - v[t];
    residual[-1] = residual[1];
    residual[n] = residual[n - 2];
    for (ptrdiff_t t = 0; t < n; t++) {
        double a = residual[t - 1], r = residual[t], b = residual[t + 1];
        double low = a < b ? a : b, high = a > b ? a : b;
        double capped = r < high ? r : high, middle = capped > low ? capped : low;
        spikes[t] = r - middle;
        running[t + 1] = middle * middle;
    }
    double sum = running[0] = 0;
    for (ptrdiff_t t = 1; t <= n; t++) running[t] = sum += running[t];
}

TARGET static void NAME(weigh)(const double *x, const double *behind, const double *ahead,
                               const double *scales, const double *spikes, double spike_scale,
                               double base, ptrdiff_t n, double *restrict w,
                               double *restrict total, double *restrict weights) {
    for (ptrdiff_t t = 0; t < n; t++) {
        double local = (ahead[t] - behind[t]) * scales[t], spike = spikes[t] * spike_scale;
        w[t] = 1 / (base + local * local * local + (spike * spike) * (spike * spike));
        total[t] += w[t] * x[t];
        weights[t] += w[t];
    }
}

/* Counting against a pivot needs no branch and no store, and serves WIDTH columns at once. */
TARGET static void NAME(medians)(const double *x, ptrdiff_t rows, ptrdiff_t width, double *work,
                                 double *out) {
    VECTOR *column = (VECTOR *)(((uintptr_t)work + 8 * WIDTH - 1) / (8 * WIDTH) * (8 * WIDTH));
    for (ptrdiff_t t = 0; t < width; t += WIDTH) {
        VECTOR low = ENDLESS, high = -ENDLESS, pivot = {0};
        for (ptrdiff_t i = 0; i < rows; i++) {
            __builtin_prefetch(x + (i + 8 * AHEAD) * width + t);
            VECTOR value = column[i] = *(VECTOR *)(x + i * width + t);
            low = MIN(low, value), high = MAX(high, value);
            pivot += value;
        }
        pivot /= (double)rows;
        search searches[WIDTH];
        for (int k = 0; k < WIDTH; k++) searches[k] = (search){low[k], high[k], 0, 0, rows, 0};
        for (int found = 0; found < WIDTH;) {
            VECTOR below = -ENDLESS, above = ENDLESS, below_too = below, above_too = above;
            NAME(bits) count = {0}, count_too = {0};
            for (ptrdiff_t i = 0; i + 1 < rows; i += 2) {
                TALLY(column[i], pivot, count, below, above);
                TALLY(column[i + 1], pivot, count_too, below_too, above_too);
            }
            if (rows % 2) TALLY(column[rows - 1], pivot, count, below, above);
            count += count_too, below = MAX(below, below_too), above = MIN(above, above_too);
            double next[WIDTH];
            found = 0;
            for (int k = 0; k < WIDTH; k++) {
                next[k] = narrow(&searches[k], rows, count[k], below[k], above[k]);
                found += searches[k].found;
            }
            pivot = *(VECTOR *)next;
        }
        *(VECTOR *)(out + t) = pivot;
    }
}

static const row_loops NAME(loops) = {
    NAME(moments), NAME(compare), NAME(squared), NAME(beyond), NAME(add), NAME(add_rows),
    NAME(pad), NAME(finite), NAME(despike), NAME(weigh), NAME(medians),
};

#undef VECTOR
#undef PARTS
#undef EACH_VECTOR
#undef AT
#undef ABS
#undef SELECT
#undef ENDLESS
#undef MAX
#undef MIN
#undef TALLY
#undef TOGETHER
#undef POSITIVE
#undef WIDTH
#undef NAME
#undef TARGET
