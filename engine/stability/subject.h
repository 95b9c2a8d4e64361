/* What lies behind the handle Region: the method or formula that is being analysed. */
#ifndef STABILITY_SUBJECT_H
#define STABILITY_SUBJECT_H

#include "engine/entry.h"
#include "engine/stability/region.h"
#include "engine/stability/stability.h"

struct Region {
    Job *job;
    Characteristic method;
    const char *title, *caveat;
};

static inline Complex plain_complex(sc_complex z)
{
    return (Complex){z.re, z.im};
}

#endif
