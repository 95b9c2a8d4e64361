/* Sparse products and triangular solves for all sensitivities at once, where most of their time
 * goes. The columns are taken in panels of a constant width, whose sums the compiler keeps in SIMD
 * registers. The last panel overlaps the one before, so that none is ragged. Each column meets the
 * same operations in the same order at any width, and so gets the same bits on any processor. */
#include "runtime/sensitivity/sensitivity.h"

/* Two registers of AVX-512, which hides the latency of an addition; or half of those of SSE2. */
#define SC_WIDEST_PANEL 16

/* In doubles. A panel of the solves' scratch space starts on a cache line. */
#define SC_CACHE_LINE 8

#if SC_WITH(HOST)
/* stiffc's own build cannot know the processor. A function with this mark is compiled for each
 * width of SIMD, and glibc's loader picks one. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__has_attribute)
#if __has_attribute(target_clones)
#define SC_FOR_EACH_PROCESSOR __attribute__((target_clones("avx512f", "avx2", "default")))
#endif
#endif
#ifndef SC_FOR_EACH_PROCESSOR
#define SC_FOR_EACH_PROCESSOR
#endif
#else
#define SC_FOR_EACH_PROCESSOR
#endif

#define SC_ACROSS(k, width)                                                                        \
    SC_UNROLL                                                                                      \
    for (int k = 0; (k) < (width); (k)++) /* NOLINT(*-macro-parentheses) */

SC_INLINE int sc_panel_start(const sc_solver *s, int width, int column)
{
    return column + width < SC_MODEL(sensitivities) ? column : SC_MODEL(sensitivities) - width;
}

SC_INLINE void sc_multiply_by_width(sc_solver *s, int width, const sc_sparse *a, const double *x,
                                    double *product)
{
    const size_t stride = (size_t)SC_MODEL(sensitivities);
    for (int column = 0; column < SC_MODEL(sensitivities); column += width) {
        const double *from = x + sc_panel_start(s, width, column);
        double *to = product + sc_panel_start(s, width, column);
        for (int i = 0; i < a->rows; i++, to += stride) {
            double sum[SC_WIDEST_PANEL];
            SC_ACROSS (k, width)
                sum[k] = 0;
            for (int e = a->start[i]; e < a->start[i + 1]; e++) {
                const double value = a->value[e], *row = from + (size_t)a->column[e] * stride;
                SC_ACROSS (k, width)
                    sum[k] += value * row[k];
            }
            SC_ACROSS (k, width)
                to[k] = sum[k];
        }
    }
}

/* A row of a panel. In scratch space its real parts are followed by any imaginary ones. */
typedef struct sc_panel_row {
    double re[SC_WIDEST_PANEL], im[SC_WIDEST_PANEL];
} sc_panel_row;

SC_INLINE void sc_load_row(int width, int parts, sc_panel_row *sum, const double *re,
                           const double *im)
{
    SC_ACROSS (k, width)
        sum->re[k] = re[k];
    SC_ACROSS (k, (parts - 1) * width)
        sum->im[k] = im[k];
}

SC_INLINE void sc_store_row(int width, int parts, const sc_panel_row *sum, double *re, double *im)
{
    SC_ACROSS (k, width)
        re[k] = sum->re[k];
    SC_ACROSS (k, (parts - 1) * width)
        im[k] = sum->im[k];
}

SC_INLINE void sc_subtract_row(int width, int parts, sc_panel_row *sum, const double *factor,
                               const double *row)
{
    SC_ACROSS (k, width)
        sum->re[k] -=
            parts == 2 ? factor[0] * row[k] - factor[1] * row[width + k] : factor[0] * row[k];
    SC_ACROSS (k, (parts - 1) * width)
        sum->im[k] -= factor[0] * row[width + k] + factor[1] * row[k];
}

SC_INLINE void sc_scale_row(int width, int parts, sc_panel_row *sum, const double *factor)
{
    SC_ACROSS (k, width) {
        const double re = sum->re[k];
        sum->re[k] = parts == 2 ? factor[0] * re - factor[1] * sum->im[k] : factor[0] * re;
        if (parts == 2)
            sum->im[k] = factor[0] * sum->im[k] + factor[1] * re;
    }
}

/* An entry of the factors has one part or two. Every panel is read, by the forward sweeps, before
 * any is written, since they overlap. */
SC_INLINE void sc_solve_by_width(sc_solver *s, int width, int parts, const double *lu, double *b,
                                 double *b_im)
{
    const int *start = SC_MODEL(lu_start), *diagonal = SC_MODEL(lu_diagonal);
    const int *column = SC_MODEL(lu_column), *order = SC_MODEL(lu_order);
    const int own = SC_MODEL(lu_n), count = SC_MODEL(sensitivities);
    const long stride = (long)parts * width;
    double *work = s->sensitivity.work;
    work += (SC_CACHE_LINE - (uintptr_t)work / sizeof *work % SC_CACHE_LINE) % SC_CACHE_LINE;
    for (int first = 0; first < count; first += width) {
        double *x = work + (long)first * parts * own;
        for (int i = 0; i < own; i++) {
            const long at = (long)order[i] * count + sc_panel_start(s, width, first);
            sc_panel_row sum;
            sc_load_row(width, parts, &sum, b + at, b_im + at);
            for (int e = start[i]; e < diagonal[i]; e++)
                sc_subtract_row(width, parts, &sum, lu + (long)parts * e, x + column[e] * stride);
            sc_store_row(width, parts, &sum, x + i * stride, x + i * stride + width);
        }
    }
    for (int first = 0; first < count; first += width) {
        double *x = work + (long)first * parts * own;
        for (int i = own - 1; i >= 0; i--) {
            const long at = (long)order[i] * count + sc_panel_start(s, width, first);
            sc_panel_row sum;
            sc_load_row(width, parts, &sum, x + i * stride, x + i * stride + width);
            for (int e = start[i + 1] - 1; e > diagonal[i]; e--)
                sc_subtract_row(width, parts, &sum, lu + (long)parts * e, x + column[e] * stride);
            sc_scale_row(width, parts, &sum, lu + (long)parts * diagonal[i]);
            sc_store_row(width, parts, &sum, x + i * stride, x + i * stride + width);
            sc_store_row(width, parts, &sum, b + at, b_im + at);
        }
    }
}

/* Calls a function with the widest panel that fits, as a constant. */
#define SC_WITH_PANEL_WIDTH(function, s, ...)                                                      \
    (SC_MODEL(sensitivities) >= SC_WIDEST_PANEL ? function(s, SC_WIDEST_PANEL, __VA_ARGS__)        \
     : SC_MODEL(sensitivities) >= 8             ? function(s, 8, __VA_ARGS__)                      \
     : SC_MODEL(sensitivities) >= 4             ? function(s, 4, __VA_ARGS__)                      \
     : SC_MODEL(sensitivities) >= 2             ? function(s, 2, __VA_ARGS__)                      \
                                                : function(s, 1, __VA_ARGS__))

static SC_FOR_EACH_PROCESSOR void sc_multiply_widest(sc_solver *s, const sc_sparse *a,
                                                     const double *x, double *product)
{
    SC_WITH_PANEL_WIDTH(sc_multiply_by_width, s, a, x, product);
}

static SC_FOR_EACH_PROCESSOR void sc_solve_widest(sc_solver *s, const double *lu, double *b,
                                                  double *b_im)
{
    if (SC_WITH(COMPLEX_LU) && b_im)
        SC_WITH_PANEL_WIDTH(sc_solve_by_width, s, 2, lu, b, b_im);
    if (!b_im)
        SC_WITH_PANEL_WIDTH(sc_solve_by_width, s, 1, lu, b, b);
}

/* The product must not overlap x. */
void sc_multiply_panels(sc_solver *s, const sc_sparse *a, const double *x, double *product)
{
    sc_multiply_widest(s, a, x, product);
}

/* With factors in the pivot order that the compiler fixed. `b_im` is null if they are real. */
void sc_solve_panels(sc_solver *s, const double *lu, double *b, double *b_im)
{
    sc_solve_widest(s, lu, b, b_im);
}
