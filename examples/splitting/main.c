/* Reaction and transport in a column of air, from midnight to three in the afternoon. Traffic emits
 * NO into the lowest layer, and turbulence mixes the layers. By Strang's splitting each step is
 * half a step of mixing, done here, a step of chemistry, done by the generated solver for all
 * layers at once, and half a step of mixing again. It prints the final profile. */
#include "smog.h"

#include <stdio.h>
#include <string.h>

enum {
    LAYERS = 24,
    STEP = 10 /* seconds */
};

static const double THICKNESS = 50, DIFFUSIVITY = 20; /* in m and m^2/s */
static const double LAPSE_RATE = 0.0065;              /* K/m */
static const double EMISSION = 0.01;                  /* ppb/s in the lowest layer */

/* One explicit step of diffusion, with no flux through the ground or the top. */
static void mix(double y[LAYERS][SMOG_UNKNOWNS], double seconds)
{
    const double share = seconds * DIFFUSIVITY / (THICKNESS * THICKNESS);
    for (int species = 0; species < SMOG_UNKNOWNS; species++) {
        double from_below = 0;
        for (int layer = 0; layer < LAYERS; layer++) {
            const double upward =
                layer + 1 < LAYERS ? share * (y[layer][species] - y[layer + 1][species]) : 0;
            y[layer][species] += from_below - upward;
            from_below = upward;
        }
    }
}

int main(void)
{
    static double y[LAYERS][SMOG_UNKNOWNS], p[LAYERS][SMOG_PARAMETERS];
    static double steps[LAYERS]; /* the solver's memory of each layer, which starts as zeros */
    int status[LAYERS];
    smog_solver s;
    smog_init(&s);
    smog_start(&s);
    for (int layer = 0; layer < LAYERS; layer++) {
        memcpy(y[layer], s.y, sizeof y[layer]);
        p[layer][SMOG_P_temperature] = s.p[SMOG_P_temperature] - LAPSE_RATE * THICKNESS * layer;
        p[layer][SMOG_P_emission] = layer == 0 ? EMISSION : 0;
    }

    for (int t = 0; t < s.t_end; t += STEP) {
        mix(y, 0.5 * STEP);
        if (smog_advance_cells(&s, LAYERS, t, t + STEP, p[0], y[0], steps, status) > 0) {
            for (int layer = 0; layer < LAYERS; layer++)
                if (status[layer] != SMOG_OK)
                    fprintf(stderr, "layer %d failed after t = %d: %s\n", layer, t,
                            smog_message(status[layer]));
            return 1;
        }
        mix(y, 0.5 * STEP);
    }

    puts("height,NO,NO2,O3");
    for (int layer = 0; layer < LAYERS; layer++)
        printf("%g,%.6g,%.6g,%.6g\n", (layer + 0.5) * THICKNESS, y[layer][SMOG_Y_NO],
               y[layer][SMOG_Y_NO2], y[layer][SMOG_Y_O3]);
    return 0;
}
