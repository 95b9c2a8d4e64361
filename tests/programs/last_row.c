/* Solves the standalone model to its end, and prints the last row or the failure. */
#include "model.h"

#include <stdio.h>

int main(void)
{
    static model_solver s;
    model_init(&s);
#ifdef TAKES_MEMORY
    static double memory[1 << 18];
    s.memory = memory;
    s.memory_size = sizeof memory / sizeof *memory;
#endif
    int status = model_start(&s);
    if (status == MODEL_OK)
        status = model_advance(&s, s.t_end);
    if (status != MODEL_OK && status != MODEL_STOPPED) {
        fprintf(stderr, "t = %.10g: %s; %s, line %d\n", s.t, model_message(status),
                model_name(s.failed_variable), s.failed_line);
        return 3;
    }
    printf("t");
    for (int i = 0; i < MODEL_COLUMNS; i++)
        printf(",%s", model_name(i));
    printf("\n%.17g", s.t);
    for (int i = 0; i < MODEL_COLUMNS; i++)
        printf(",%.17g", s.y[i]);
    printf("\n");
    return 0;
}
