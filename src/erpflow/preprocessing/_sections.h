/* A cascade of second-order sections, forward and backward, with a channel in each lane. */
#include <stddef.h>

#define CHANNELS 8
#define MOST_IN_REGISTERS 4 /* sections */
#define INLINE static inline __attribute__((always_inline))

typedef double lanes __attribute__((vector_size(8 * CHANNELS), aligned(8), may_alias));

typedef struct {
    double *signals[CHANNELS];
    double slopes[CHANNELS];
    const double *ramp; /* times a channel's slope, it is subtracted first */
    ptrdiff_t step, length, pad;
    const double *sections, *settled;
    ptrdiff_t n_sections;
    double *before, *after; /* `pad` vectors each, in the order of time */
    double *state;          /* to work in: two vectors for each section */
} filtering;

INLINE void gather(lanes *x, const filtering *f, ptrdiff_t t) {
    double *const *s = f->signals;
    ptrdiff_t at = t * f->step;
    *x = (lanes){s[0][at], s[1][at], s[2][at], s[3][at], s[4][at], s[5][at], s[6][at], s[7][at]};
}

INLINE void scatter(const lanes *x, const filtering *f, ptrdiff_t t) {
    for (int k = 0; k < CHANNELS; k++) f->signals[k][t * f->step] = (*x)[k];
}

INLINE void detrended(lanes *x, const filtering *f, ptrdiff_t t) {
    gather(x, f, t);
    *x -= *(const lanes *)f->slopes * f->ramp[t];
}

INLINE void advance(lanes *x, const double *sections, ptrdiff_t n_sections, lanes *state) {
    for (ptrdiff_t n = 0; n < n_sections; n++) {
        const double *c = sections + 6 * n;
        lanes y = c[0] * *x + state[2 * n];
        state[2 * n] = c[1] * *x - c[4] * y + state[2 * n + 1];
        state[2 * n + 1] = c[2] * *x - c[5] * y;
        *x = y;
    }
}

/* Each way starts as if its first value had always held. */
INLINE void cascade(const filtering *f, const ptrdiff_t n_sections, lanes *restrict state) {
    lanes x, *before = (lanes *)f->before, *after = (lanes *)f->after;
    ptrdiff_t last = f->length - 1;
    if (f->pad) x = before[0];
    else detrended(&x, f, 0);
    for (ptrdiff_t n = 0; n < 2 * n_sections; n++) state[n] = f->settled[n] * x;
    for (ptrdiff_t t = 0; t < f->pad; t++) advance(before + t, f->sections, n_sections, state);
    for (ptrdiff_t t = 0; t <= last; t++) {
        detrended(&x, f, t);
        advance(&x, f->sections, n_sections, state);
        scatter(&x, f, t);
    }
    for (ptrdiff_t t = 0; t < f->pad; t++) {
        x = after[t];
        advance(&x, f->sections, n_sections, state);
        after[t] = x;
    }
    for (ptrdiff_t n = 0; n < 2 * n_sections; n++) state[n] = f->settled[n] * x;
    for (ptrdiff_t t = f->pad - 1; t >= 0; t--) advance(after + t, f->sections, n_sections, state);
    for (ptrdiff_t t = last; t >= 0; t--) {
        gather(&x, f, t);
        advance(&x, f->sections, n_sections, state);
        scatter(&x, f, t);
    }
}

#define BOTH_WAYS(name, target) target static void name(const filtering f) { \
    lanes state[2 * MOST_IN_REGISTERS]; \
    switch (f.n_sections) { \
        case 2: cascade(&f, 2, state); break; \
        case 3: cascade(&f, 3, state); break; \
        case 4: cascade(&f, 4, state); break; \
        default: cascade(&f, f.n_sections, (lanes *)f.state); \
    } \
}
BOTH_WAYS(both_ways_baseline, )
#if defined(__x86_64__)
BOTH_WAYS(both_ways_avx512, __attribute__((target("avx512f"))))
#define both_ways (*(__builtin_cpu_supports("avx512f") ? both_ways_avx512 : both_ways_baseline))
#else
#define both_ways both_ways_baseline
#endif
