/* Included by _rows.h once for each WIDTH, NAME and TARGET. */

typedef double NAME(vector) __attribute__((vector_size(8 * WIDTH), aligned(8), may_alias));
typedef int64_t NAME(bits) __attribute__((vector_size(8 * WIDTH)));

#define VECTOR NAME(vector)
#define PARTS (LANES / WIDTH)
#define EACH_VECTOR(n) \
    for (ptrdiff_t t = 0; t + LANES <= (n); t += LANES) for (int k = 0; k < PARTS; k++)
#define AT(row) (*(VECTOR *)((row) + t + k * WIDTH))
#define ABS(a) ((VECTOR)((NAME(bits))(a) & INT64_MAX))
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

static const row_loops NAME(loops) = {
    NAME(moments), NAME(compare), NAME(squared), NAME(beyond), NAME(add),
};

#undef VECTOR
#undef PARTS
#undef EACH_VECTOR
#undef AT
#undef ABS
#undef POSITIVE
#undef WIDTH
#undef NAME
#undef TARGET
