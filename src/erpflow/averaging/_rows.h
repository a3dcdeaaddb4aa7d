/* The loops over one epoch, compiled once for each instruction set and chosen at run time.
 *
 * Rows are padded with zeros to a multiple of LANES. Every build sums in the same LANES
 * interleaved partial sums, so all of them give the same bits.
 */
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define LANES 8
#define AHEAD 4 /* rows that are fetched early, where they lie apart in memory */

typedef struct {
    /* Sum of x - level, and of its square; x need not be padded. */
    void (*moments)(const double *x, double level, ptrdiff_t n, double *sum, double *squares);
    /* For each of `rows` rows, the sum of |x - v|, and of x times `centred`. */
    void (*compare)(const double *x, ptrdiff_t rows, const double *v, const double *centred,
                    ptrdiff_t n, double *distances, double *products);
    /* Sum of (x - v) squared. */
    double (*squared)(const double *x, const double *v, ptrdiff_t n);
    /* Sum of max(|x - v| - epsilon, 0). */
    double (*beyond)(const double *x, const double *v, double epsilon, ptrdiff_t n);
    /* total += weight * x */
    void (*add)(double *total, const double *x, double weight, ptrdiff_t n);
    /* The same for each of `rows` rows in turn. */
    void (*add_rows)(double *total, const double *x, ptrdiff_t rows, const double *weights,
                     ptrdiff_t n);
    /* Copy a row of n values and pad it. The next row starts `stride` bytes on. */
    void (*pad)(const char *from, ptrdiff_t stride, ptrdiff_t n, double *to);
    /* Whether `rows` such rows hold no NaN or infinity. */
    int (*finite)(const char *from, ptrdiff_t rows, ptrdiff_t stride, ptrdiff_t n);
    /* With r = x - v and m its running median of three: r, r - m, and the running sum of m²
     * from 0. `residual` has room for one more value on each side; nothing is padded. */
    void (*despike)(const double *x, const double *v, ptrdiff_t n, double *residual,
                    double *spikes, double *running);
    /* w = 1 / (base + ((ahead - behind) scales)^3 + (spikes spike_scale)^4); add w x to `total`
     * and w to `weights`. */
    void (*weigh)(const double *x, const double *behind, const double *ahead, const double *scales,
                  const double *spikes, double spike_scale, double base, ptrdiff_t n, double *w,
                  double *total, double *weights);
    /* The median of each column of `rows` padded rows. `work` has room for `rows` + 1 vectors. */
    void (*medians)(const double *x, ptrdiff_t rows, ptrdiff_t width, double *work, double *out);
} row_loops;

/* The search for one column's median: it lies among the values from `low` to `high`. */
typedef struct {
    double low, high, median;
    ptrdiff_t under_low, up_to_high;
    int found;
} search;

/* Narrow a search, given how many values are at or below the last pivot and the two next to it.
 * Returns the next pivot, interpolated between the counts. */
static inline double narrow(search *s, ptrdiff_t rows, ptrdiff_t count, double below, double above) {
    ptrdiff_t wanted = (rows + 1) / 2;
    if (s->found) return s->median;
    if (count == wanted) {
        s->found = 1;
        return s->median = rows % 2 ? below : (below + above) / 2;
    }
    if (count < wanted) s->low = above, s->under_low = count;
    else s->high = below, s->up_to_high = count;
    if (!(s->low < s->high)) {
        s->found = 1;
        return s->median = s->low;
    }
    double share = (wanted - s->under_low - 0.5) / (s->up_to_high - s->under_low - 1);
    double pivot = s->low + share * (s->high - s->low);
    return pivot < s->high ? pivot : s->low;
}

#define WIDTH 2
#define NAME(name) name##_baseline
#define TARGET
#define MAX(a, b) SELECT((b) > (a), b, a)
#define MIN(a, b) SELECT((b) < (a), b, a)
#include "_rows_body.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define WIDTH 4
#define NAME(name) name##_avx2
#define TARGET __attribute__((target("avx2")))
#define MAX _mm256_max_pd
#define MIN _mm256_min_pd
#include "_rows_body.h"

#define WIDTH 8
#define NAME(name) name##_avx512
#define TARGET __attribute__((target("avx512f,avx512dq")))
#define MAX _mm512_max_pd
#define MIN _mm512_min_pd
#define TALLY(value, pivot, count, below, above) do { \
    __mmask8 under = _mm512_cmp_pd_mask(value, pivot, _CMP_LE_OQ); \
    count = (NAME(bits))_mm512_mask_add_epi64((__m512i)count, under, (__m512i)count, \
                                              _mm512_set1_epi64(1)); \
    below = _mm512_mask_max_pd(below, under, below, value); \
    above = _mm512_mask_min_pd(above, _knot_mask8(under), above, value); \
} while (0)
#include "_rows_body.h"
#endif

/* The loops for the widest vectors that this processor has, up to `width` doubles. */
static const row_loops *choose_loops(int width) {
#if defined(__x86_64__)
    if (width >= 8 && __builtin_cpu_supports("avx512dq")) return &loops_avx512;
    if (width >= 4 && __builtin_cpu_supports("avx2")) return &loops_avx2;
#endif
    (void)width;
    return &loops_baseline;
}
