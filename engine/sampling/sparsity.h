/* Where a model's Jacobian is not zero, as plain arrays for a picture. */
#ifndef SAMPLING_SPARSITY_H
#define SAMPLING_SPARSITY_H

#include "engine/client.h"

/* Its arrays live as long as the model. */
typedef struct Sparsity {
    int n;
    const int *start, *columns; /* row i has the entries from start[i] up to start[i + 1] */
    const char **unknowns;      /* their names */
    bool is_ode;                /* so that row i is the derivative of unknown i */
} Sparsity;

stiffc_status find_sparsity(Job *job, Sparsity *sparsity);

#endif
