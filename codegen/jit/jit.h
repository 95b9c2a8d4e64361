/* A model's members to functions that can be called, through libtcc. */
#ifndef JIT_JIT_H
#define JIT_JIT_H

#include "codegen/emit/members.h"
#include "codegen/jit/native.h"
#include "runtime/core/model.h"

typedef struct Jit {
    struct TCCState *compiler;
    void *native; /* the shared object that has taken its place, or NULL */
    Members members;
    const char *code;
    sc_model model;
    const char *error; /* why it failed */
    Native fallback;
} Jit;

/* The model refers to the members' tables, which must outlive it. */
bool jit_compile(Jit *jit, const Members *members);
void jit_free(Jit *jit);

/* After jit_compile has failed, has the system's compiler do the work, and waits for it. If that
 * fails too, jit->fallback.failure says why. */
bool jit_fall_back(Jit *jit);

/* The same functions for the system's compiler; and putting them in the model, once loaded. */
const char *jit_native_source(const Jit *jit);
void jit_take_native(Jit *jit, void *handle);

/* Gives other loaded code for the same model, such as a specialised solver, the tables' samples. */
void jit_share_samples(const Jit *jit, void *handle);

#endif
