/* Complex arithmetic on pairs of doubles, since tcc has no _Complex and C++ spells it otherwise. */
#ifndef RUNTIME_COMPLEX_H
#define RUNTIME_COMPLEX_H

#include "runtime/core/vectors.h"

typedef struct {
    double re, im;
} sc_complex;

/* Entry i of an array that holds real and imaginary parts in turn. */
SC_INLINE sc_complex sc_load(const double *pairs, int i)
{
    sc_complex z = {pairs[2 * i], pairs[2 * i + 1]};
    return z;
}

SC_INLINE void sc_store(double *pairs, int i, sc_complex z)
{
    pairs[2 * i] = z.re;
    pairs[2 * i + 1] = z.im;
}

SC_INLINE sc_complex sc_plus(sc_complex a, sc_complex b)
{
    sc_complex z = {a.re + b.re, a.im + b.im};
    return z;
}

SC_INLINE sc_complex sc_minus(sc_complex a, sc_complex b)
{
    sc_complex z = {a.re - b.re, a.im - b.im};
    return z;
}

SC_INLINE sc_complex sc_scaled(sc_complex a, double factor)
{
    sc_complex z = {a.re * factor, a.im * factor};
    return z;
}

SC_INLINE sc_complex sc_times(sc_complex a, sc_complex b)
{
    sc_complex z = {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
    return z;
}

/* sum - a*b */
SC_INLINE sc_complex sc_less_product(sc_complex sum, sc_complex a, sc_complex b)
{
    sc_complex z = {sum.re - a.re * b.re + a.im * b.im, sum.im - a.re * b.im - a.im * b.re};
    return z;
}

/* |re| + |im|, which is within a factor of sqrt(2) of the modulus and needs no root. */
SC_INLINE double sc_size(sc_complex a)
{
    return fabs(a.re) + fabs(a.im);
}

SC_INLINE sc_complex sc_conjugate(sc_complex a)
{
    a.im = -a.im;
    return a;
}

/* Scaled, so that the squares neither overflow nor underflow. */
SC_INLINE sc_complex sc_reciprocal(sc_complex a)
{
    double scale = 1 / sc_size(a), re = a.re * scale, im = a.im * scale;
    scale /= re * re + im * im;
    sc_complex z = {re * scale, -im * scale};
    return z;
}

#endif
