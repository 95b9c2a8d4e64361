/* Sparse products and triangular solves for all sensitivities at once, where most of their time
 * goes. The columns are cut into strips, each a SIMD vector, of which the last overlaps the one
 * before so that none is ragged. A panel is a few strips, whose sums stay in registers. Each column
 * meets the same operations in the same order at any width, and so gets the same bits. */
#ifndef RUNTIME_PANELS_H
#define RUNTIME_PANELS_H

#include "runtime/sensitivity/sensitivity.h"

#if SC_WITH(SENSITIVITY)
#if SC_WITH(HOST)
#if SC_HAS_CLONES && !defined(SC_STRIP)
#define SC_STRIP 4
#endif
#else
#if defined(__GNUC__) && defined(__AVX512F__)
#define SC_STRIP (SC_MODEL(sensitivities) >= 8 ? 8 : 4)
#elif defined(__GNUC__) && defined(__AVX__)
#define SC_STRIP 4
#endif
#endif
#if !defined(__GNUC__)
#define SC_STRIP 1
typedef double sc_strip;
#else
#ifndef SC_STRIP
#define SC_STRIP 2
#endif
typedef double sc_strip __attribute__((vector_size(8 * SC_STRIP), aligned(8), may_alias));
#endif
#endif

/* So many sums hide the latency of an addition, and complex ones still fit in the registers. */
#define SC_MOST_STRIPS 4

/* In doubles. The panel that is being solved for starts on a cache line. */
#define SC_CACHE_LINE 8

#define SC_ACROSS(k, strips)                                                                       \
    SC_UNROLL                                                                                      \
    for (int k = 0; (k) < (strips); (k)++) /* NOLINT(*-macro-parentheses) */

/* The column at which strip k of a panel starts. Only its last strip can be the last of all. */
SC_INLINE int sc_strip_start(const sc_solver *s, int strips, int first, int k)
{
    const int column = first + k * SC_STRIP, last = SC_MODEL(sensitivities) - SC_STRIP;
    return k < strips - 1 || column < last ? column : last;
}

/* For the panel that starts at column `first`. */
SC_INLINE void sc_multiply_panel(sc_solver *s, int strips, int first, const sc_sparse *a,
                                 const double *x, double *result)
{
    const int *start = a->start, *column = a->column, rows = a->rows;
    const double *value = a->value;
    const long stride = SC_MODEL(sensitivities);
    long at[SC_MOST_STRIPS];
    SC_ACROSS (k, strips)
        at[k] = sc_strip_start(s, strips, first, k);
    for (int i = 0; i < rows; i++) {
        sc_strip sum[SC_MOST_STRIPS];
        SC_ACROSS (k, strips)
            sum[k] = *(const sc_strip *)(result + i * stride + at[k]);
        for (int e = start[i]; e < start[i + 1]; e++) {
            const double *row = x + column[e] * stride;
            SC_ACROSS (k, strips)
                sum[k] += value[e] * *(const sc_strip *)(row + at[k]);
        }
        SC_ACROSS (k, strips)
            *(sc_strip *)(result + i * stride + at[k]) = sum[k];
    }
}

/* A number has one part or two. In a row of a panel, any imaginary parts follow the real ones. */
SC_INLINE void sc_subtract_row(int strips, int parts, sc_strip *sum, const double *factor,
                               const sc_strip *row)
{
    SC_ACROSS (k, strips) {
        if (parts == 1) {
            sum[k] -= factor[0] * row[k];
            continue;
        }
        sum[k] -= factor[0] * row[k] - factor[1] * row[strips + k];
        sum[strips + k] -= factor[0] * row[strips + k] + factor[1] * row[k];
    }
}

SC_INLINE void sc_scale_row(int strips, int parts, sc_strip *sum, const double *factor)
{
    SC_ACROSS (k, strips) {
        const sc_strip re = sum[k];
        sum[k] = factor[0] * re;
        if (parts == 1)
            continue;
        sum[k] -= factor[1] * sum[strips + k];
        sum[strips + k] = factor[0] * sum[strips + k] + factor[1] * re;
    }
}

SC_INLINE void sc_solve_panel(sc_solver *s, int strips, int first, int parts, const double *lu,
                              double *b, double *b_im)
{
    const int *start = SC_MODEL(lu_start), *diagonal = SC_MODEL(lu_diagonal);
    const int *column = SC_MODEL(lu_column), *order = SC_MODEL(lu_order), own = SC_MODEL(lu_n);
    const long stride = SC_MODEL(sensitivities), width = (long)parts * strips;
    const uintptr_t past_line = (uintptr_t)s->sensitivity.panel / sizeof *b % SC_CACHE_LINE;
    sc_strip *x = (sc_strip *)(s->sensitivity.panel + SC_CACHE_LINE - past_line);
    sc_strip sum[2 * SC_MOST_STRIPS];
    long at[SC_MOST_STRIPS];
    SC_ACROSS (k, strips)
        at[k] = sc_strip_start(s, strips, first, k);
    for (int i = 0; i < own; i++) {
        SC_ACROSS (k, width)
            sum[k] =
                *(const sc_strip *)((k < strips ? b : b_im) + order[i] * stride + at[k % strips]);
        for (int e = start[i], end = diagonal[i]; e < end; e++)
            sc_subtract_row(strips, parts, sum, lu + (long)parts * e, x + column[e] * width);
        SC_ACROSS (k, width)
            x[i * width + k] = sum[k];
    }
    for (int i = own - 1; i >= 0; i--) {
        const long row = order[i] * stride;
        SC_ACROSS (k, width)
            sum[k] = x[i * width + k];
        for (int e = start[i + 1] - 1, end = diagonal[i]; e > end; e--)
            sc_subtract_row(strips, parts, sum, lu + (long)parts * e, x + column[e] * width);
        sc_scale_row(strips, parts, sum, lu + (long)parts * diagonal[i]);
        SC_ACROSS (k, width) {
            x[i * width + k] = sum[k];
            *(sc_strip *)((k < strips ? b : b_im) + row + at[k % strips]) = sum[k];
        }
    }
}

/* The strips of the panel that starts at column `first`. The last panel has at least two, unless it
 * is the only one, so that strips overlap only within a panel and it can be updated in place. */
SC_INLINE int sc_strips_from(const sc_solver *s, int first)
{
    const int left = (SC_MODEL(sensitivities) - first + SC_STRIP - 1) / SC_STRIP;
    return left <= SC_MOST_STRIPS ? left : SC_MOST_STRIPS - (left == SC_MOST_STRIPS + 1);
}

/* Calls a function for each panel, with its number of strips as a constant. */
#define SC_FOR_PANELS(function, s, ...)                                                            \
    for (int first = 0; first < SC_MODEL(sensitivities);                                           \
         first += sc_strips_from(s, first) * SC_STRIP)                                             \
    sc_strips_from(s, first) == 4   ? function(s, 4, first, __VA_ARGS__)                           \
    : sc_strips_from(s, first) == 3 ? function(s, 3, first, __VA_ARGS__)                           \
    : sc_strips_from(s, first) == 2 ? function(s, 2, first, __VA_ARGS__)                           \
                                    : function(s, 1, first, __VA_ARGS__)

#if SC_WITH(HOST)
/* wide_panels.c. These return 0, and do nothing, unless AVX-512 can be used. */
int sc_multiply_wide_panels(sc_solver *s, const sc_sparse *a, const double *x, double *result);
int sc_solve_wide_panels(sc_solver *s, const double *lu, double *b, double *b_im);

#endif
#endif
