/* The optional features of the runtime, which its code tests with SC_WITH(feature). Each method of
 * the catalogue is a feature too, as in SC_WITH(RADAU). A standalone file holds only the features
 * that its model and method need; codegen/emit/features.c decides which those are. */

/* How the runtime is compiled. */
SC_FEATURE(HOST)       /* into stiffc itself, where the model's sizes are known only at run time */
SC_FEATURE(ALLOCATION) /* a callback may enlarge the caller's memory */
SC_FEATURE(UNROLLING)  /* the model is so small that loops over y are unrolled */
SC_FEATURE(LANES)      /* several runs at once, on SIMD lanes */
SC_FEATURE(BATCH)      /* the public function that solves many runs on the lanes */
SC_FEATURE(CELLS)      /* the one that advances many cells, for operator splitting */
SC_FEATURE(ITINERARY)  /* runs on the lanes may share their crossings */

/* What several methods share, or one needs only sometimes. */
SC_FEATURE(CHANGEOVER)   /* `auto` may change between explicit and implicit methods */
SC_FEATURE(ADAPTIVE_BDF) /* `bdf` chooses its own steps */
SC_FEATURE(FORMULAS)     /* linear multistep formulas on a fixed grid */
SC_FEATURE(POINTS)       /* the past points of a fixed grid */
SC_FEATURE(SERIES)       /* the power series of the solution */
SC_FEATURE(QUOTIENTS)    /* a step is a quotient of polynomials, and may pass a pole */
SC_FEATURE(MEMORY)       /* from the caller */
SC_FEATURE(WAVELETS)     /* phases and cells */
SC_FEATURE(HAAR_STEPS)   /* `haar` on an initial value problem */
SC_FEATURE(BOUNDARY)     /* `haar` on a boundary value problem */
SC_FEATURE(GAUSS)        /* Gauss collocation on one */

/* The search for a steady state, and also for a cycle. */
SC_FEATURE(STEADY)
SC_FEATURE(CYCLE)

/* Linear algebra. */
SC_FEATURE(MATRIX) /* the Jacobian, and the factors of sigma*M - J */
SC_FEATURE(COMPLEX_LU)
SC_FEATURE(WRITTEN_LU)
SC_FEATURE(WRITTEN_COMPLEX_LU)
SC_FEATURE(TABLE_LU)
SC_FEATURE(TABLE_COMPLEX_LU)
SC_FEATURE(BAND_LU)
SC_FEATURE(KLU)
SC_FEATURE(PIVOTING) /* a dense LU for when the fixed pivot order fails */
SC_FEATURE(KRYLOV)

/* What the model has. */
SC_FEATURE(MASS)        /* M is not the identity */
SC_FEATURE(ALGEBRAIC)   /* M may be singular, and the method can cope with that */
SC_FEATURE(CONSTRAINTS) /* index reduction differentiated some equations */
SC_FEATURE(PINNED)      /* the structure of the equations depends on some parameters' values */
SC_FEATURE(FREE_STATES) /* some initial values are found from conditions */
SC_FEATURE(SWITCHES)
SC_FEATURE(SLIDING)
SC_FEATURE(EVENTS)
SC_FEATURE(TIMED_EVENTS)
SC_FEATURE(DELAYED_EVENTS)
SC_FEATURE(AGENDA)  /* either of those two */
SC_FEATURE(TURNS)   /* events that fall together fire one at a time */
SC_FEATURE(LATCHES) /* a firing keeps values from when its condition turned true */
SC_FEATURE(DELAYS)
SC_FEATURE(SENSITIVITY)
SC_FEATURE(AGENDA_SHIFTS) /* the times on the agenda have sensitivities */
SC_FEATURE(AUX)
SC_FEATURE(NOISE)

/* Safeguards. */
SC_FEATURE(OWN_ATOL) /* each entry of y is held to its own scale */
SC_FEATURE(GUARDS)
SC_FEATURE(PULSES)
SC_FEATURE(NONNEGATIVE)
SC_FEATURE(GROWTH_CHECK)

#undef SC_FEATURE
