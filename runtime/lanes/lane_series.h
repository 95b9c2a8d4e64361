/* The recurrences of power series on the lanes are those of series/recurrence.h, but for one. */
#ifndef RUNTIME_LANE_SERIES_H
#define RUNTIME_LANE_SERIES_H

#include "runtime/lanes/lane_type.h"
#include "runtime/series/recurrence.h"

/* Where the base starts at zero this is not finite, and the scalar solver gets the run. */
static inline sc_lanes sc_lanes_series_power(const sc_lanes *c, const sc_lanes *a, sc_lanes r,
                                             int k)
{
    return sc_lanes_series_plain_power(c, a, r, k);
}

#endif
