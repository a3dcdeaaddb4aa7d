/* The loops over one epoch, compiled once for each instruction set and chosen at run time.
 *
 * Rows are padded with zeros to a multiple of LANES. Every build sums in the same LANES
 * interleaved partial sums, so all of them give the same bits.
 */
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define LANES 8

typedef struct {
    /* Sum of x - level, and of its square; x need not be padded. */
    void (*moments)(const double *x, double level, ptrdiff_t n, double *sum, double *squares);
    /* Sum of |x - v|, and of x times `centred`. */
    void (*compare)(const double *x, const double *v, const double *centred, ptrdiff_t n,
                    double *distance, double *product);
    /* Sum of (x - v) squared. */
    double (*squared)(const double *x, const double *v, ptrdiff_t n);
    /* Sum of max(|x - v| - epsilon, 0). */
    double (*beyond)(const double *x, const double *v, double epsilon, ptrdiff_t n);
    /* total += weight * x */
    void (*add)(double *total, const double *x, double weight, ptrdiff_t n);
} row_loops;

#define WIDTH 2
#define NAME(name) name##_baseline
#define TARGET
#include "_rows_body.h"

#if defined(__x86_64__)
#define WIDTH 4
#define NAME(name) name##_avx2
#define TARGET __attribute__((target("avx2")))
#include "_rows_body.h"

#define WIDTH 8
#define NAME(name) name##_avx512
#define TARGET __attribute__((target("avx512f")))
#include "_rows_body.h"
#endif

/* The loops for the widest vectors that this processor has, up to `width` doubles. */
static const row_loops *choose_loops(int width) {
#if defined(__x86_64__)
    if (width >= 8 && __builtin_cpu_supports("avx512f")) return &loops_avx512;
    if (width >= 4 && __builtin_cpu_supports("avx2")) return &loops_avx2;
#endif
    (void)width;
    return &loops_baseline;
}
