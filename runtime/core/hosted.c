/* Lays a solver's arrays out in one block of memory. A standalone file needs none of this, since
 * its arrays have fixed sizes and lie inside the struct. */
#include "runtime/core/hosted.h"

static void *sc_claim(char *memory, size_t *used, int count, size_t size)
{
    void *start = memory ? memory + *used : NULL;
    *used += ((size_t)count * size + sizeof(double) - 1) / sizeof(double) * sizeof(double);
    return start;
}

size_t sc_attach(sc_solver *s, const sc_model *model, void *memory)
{
    size_t used = 0;
    *s = (sc_solver){.model = model};
    sc_solver *owner = s;

    /* Inside a folder's struct, `owner` is declared again to point at that. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wshadow"
#pragma GCC diagnostic ignored "-Wunused-variable"
#define SC_FIELD(type, name)
#define SC_ARRAY(type, name, length) owner->name = sc_claim(memory, &used, length, sizeof(type));
#define SC_STATE(name)                                                                             \
    {                                                                                              \
        __typeof__(s->name) *owner = &s->name;
#define SC_END_STATE(name) }
#include "runtime/core/state.h"
#pragma GCC diagnostic pop
    return used;
}

void sc_apply_settings(sc_solver *s, const sc_settings *settings)
{
    s->method = settings->method;
    s->order = settings->order;
    s->start_from = settings->start_from;
    s->rtol = settings->rtol;
    s->atol = settings->atol;
    s->t0 = settings->t0;
    s->t_end = settings->t_end;
    s->max_step = settings->max_step;
    s->fixed_steps = settings->fixed_steps;
    s->grid_step = settings->grid_step;
    s->wavelets = settings->wavelets;
    s->layer_width = settings->layer_width;
    s->grading = settings->grading;
    s->settling = settings->settling;
    s->path_span = settings->path_span;
}
