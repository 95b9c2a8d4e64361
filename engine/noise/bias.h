/* The bias that a grid gives to the means and variances, from pairs of runs that follow one path
 * with a step and with half of it. The two of a pair stay close, so a few dozen pairs show a bias
 * that independent runs would need millions to show. */
#ifndef NOISE_BIAS_H
#define NOISE_BIAS_H

/* Each array holds, for each path in turn, its columns at each time. */
typedef struct PathPairs {
    const double *coarse, *fine;
    int paths, times, columns;
} PathPairs;

/* The largest change in a column's statistics that is more than chance, over what is allowed. */
double worst_bias(PathPairs pairs, int *column);

#endif
