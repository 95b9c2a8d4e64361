/* Reading a model's tables. A list is its length followed by its entries. */
#ifndef RUNTIME_LOOKUP_H
#define RUNTIME_LOOKUP_H

/* Entry k, or the nearer end for a k that is out of range. */
static inline double sc_list_entry(const double *list, double k)
{
    if (k != k)
        return k;
    return list[k < 1 ? 1 : k < list[0] ? (int)k + 1 : (int)list[0]];
}

/* Where x lies in a rising list: k at entry k, and on straight lines between and beyond. */
static inline double sc_list_place(const double *list, double x)
{
    int low = 1, high = (int)list[0];
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        if (list[middle] <= x)
            low = middle;
        else
            high = middle;
    }
    return (low - 1) + (x - list[low]) / (list[high] - list[low]);
}

#endif
