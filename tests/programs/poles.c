/* Prints the series of a standalone model of one unknown, and then the poles that it passes. */
#include "model.h"

#include <stdio.h>

enum {
    ORDER = 4
};

int main(void)
{
    static model_solver s;
    double coefficients[MODEL_UNKNOWNS * (ORDER + 1)];
    model_init(&s);
    if (model_start(&s) != MODEL_OK || model_series(&s, ORDER, coefficients) != MODEL_OK ||
        model_advance(&s, s.t_end) != MODEL_OK)
        return 1;
    for (int k = 0; k <= ORDER; k++)
        printf("coefficient %d: %.17g\n", k, coefficients[k]);
    for (int k = 0; k < s.stats.poles && k < MODEL_POLES_KEPT; k++)
        printf("pole %d of %s: %.17g\n", k, model_name(s.pole_variable[k]), s.pole_t[k]);
    return 0;
}
