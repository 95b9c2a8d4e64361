#ifndef RUNTIME_SETTINGS_H
#define RUNTIME_SETTINGS_H

enum sc_method {
    SC_AUTO,
    SC_ROSENBROCK,
    SC_RADAU,
    SC_RK
};

/* How to solve a model: the solver's members of the same names, before there is a solver. */
typedef struct sc_settings {
    int method, order;
    double rtol, atol, t0, t_end, max_step;
    long fixed_steps;
} sc_settings;

#endif
