/* What the caller asks of a model before it is loaded. For the command, these are its flags. */
#ifndef OPTIONS_REQUEST_H
#define OPTIONS_REQUEST_H

#include "codegen/model/model.h"
#include "engine/client.h"

typedef struct Request {
    Options options; /* of the solver, in the order given; unlike a file's, they have no spans */
    VECTOR(Override) overrides;
    Tunables tunables;
    Reals at;
    PathChoice path;
    bool final, specialise, libtcc_only, standalone, exact_errors; /* see stiffc_set_option */
    int settle;      /* an sc_start_point: which search the caller will ask for */
    bool holds_time; /* the search is for a diagram, in which the inputs stay as at the start */
    Intent intent;

    /* If it is not null, it is called between building the problem and analysing it, and may choose
     * the sensitivities. False ends the loading there, with STIFFC_STOPPED. */
    bool (*amend)(void *context, Model *model);
    void *amend_context;
} Request;

/* An option as the caller gives it. The strings are not copied. */
Option callers_option(const char *key, const char *text);

/* The last one given, or NULL. */
const Option *find_option(const Request *request, const char *key);

/* A copy with one more option. */
Request with_option(Arena *arena, Request request, Option option);

#endif
