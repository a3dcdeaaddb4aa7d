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

TARGET static inline double NAME(total)(const VECTOR *parts) {
    double s[LANES];
    memcpy(s, parts, sizeof s);
    return ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]));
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

TARGET static void NAME(compare)(const double *x, const double *v, const double *centred,
                                 ptrdiff_t n, double *distance, double *product) {
    VECTOR distances[PARTS] = {{0}}, products[PARTS] = {{0}};
    EACH_VECTOR(n) {
        distances[k] += ABS(AT(x) - AT(v));
        products[k] += AT(x) * AT(centred);
    }
    *distance = NAME(total)(distances);
    *product = NAME(total)(products);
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
TARGET static void NAME(medians)(const double *x, ptrdiff_t rows, ptrdiff_t width, double *out) {
    const NAME(bits) all = ~(NAME(bits)){0};
    for (ptrdiff_t t = 0; t < width; t += WIDTH) {
        VECTOR low = ENDLESS, high = -ENDLESS, pivot = {0};
        for (ptrdiff_t i = 0; i < rows; i++) {
            VECTOR value = *(VECTOR *)(x + i * width + t);
            low = MIN_WHERE(all, low, value), high = MAX_WHERE(all, high, value);
            pivot += value;
        }
        pivot /= (double)rows;
        search searches[WIDTH];
        for (int k = 0; k < WIDTH; k++) searches[k] = (search){low[k], high[k], 0, 0, rows, 0};
        for (int found = 0; found < WIDTH;) {
            VECTOR below = -ENDLESS, above = ENDLESS;
            NAME(bits) count = {0};
            for (ptrdiff_t i = 0; i < rows; i++) {
                VECTOR value = *(VECTOR *)(x + i * width + t);
                NAME(bits) under = value <= pivot;
                count -= under;
                below = MAX_WHERE(under, below, value), above = MIN_WHERE(~under, above, value);
            }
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
    NAME(moments), NAME(compare), NAME(squared), NAME(beyond), NAME(add),
    NAME(despike), NAME(weigh), NAME(medians),
};

#undef VECTOR
#undef PARTS
#undef EACH_VECTOR
#undef AT
#undef ABS
#undef SELECT
#undef ENDLESS
#undef MAX_WHERE
#undef MIN_WHERE
#undef POSITIVE
#undef WIDTH
#undef NAME
#undef TARGET
