/* The range of the values along an axis: gathering it, and fitting it to the frame. */
#include "cli/pictures/figure.h"

#include <math.h>

/* The margin between the data and the frame, as a share of the range. */
static const double PADDING = 0.04;

/* A logarithmic axis of fewer decades would show only one or two powers of ten. */
static const double FEWEST_DECADES = 1.5;

void extent_add(Extent *extent, double value)
{
    if (fabs(value) <= LARGEST_DRAWN)
        *extent = extent->known
                      ? (Extent){fmin(extent->low, value), fmax(extent->high, value), true}
                      : (Extent){value, value, true};
}

void extent_join(Extent *extent, Extent other)
{
    extent_add(extent, other.known ? other.low : NAN);
    extent_add(extent, other.known ? other.high : NAN);
}

Extent extent_wished(Extent extent, AxisWish wish)
{
    const double low = wish.has_low ? wish.low : extent.low,
                 high = wish.has_high ? wish.high : extent.high;
    if (!wish.has_low && !wish.has_high)
        return extent;
    /* If all the values lie beyond the one end that is given, the axis is flat there. */
    return (Extent){wish.has_low ? low : fmin(low, high), wish.has_high ? high : fmax(low, high),
                    true};
}

Extent extent_padded(Extent extent, bool is_log)
{
    if (is_log && extent.low > 0) {
        double factor = pow(10, PADDING * (log10(extent.high) - log10(extent.low)));
        return (Extent){fmax(extent.low / factor, 1 / LARGEST_DRAWN),
                        fmin(extent.high * factor, LARGEST_DRAWN), true};
    }
    double margin = PADDING * (extent.high - extent.low);
    return (Extent){extent.low - margin, extent.high + margin, extent.known};
}

bool spans_decades(Extent extent)
{
    return extent.low > 0 && log10(extent.high) - log10(extent.low) >= FEWEST_DECADES;
}
