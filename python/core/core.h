/* The extension module stiffc._core, which hands the package's calls to the library and gives the
 * results back as plain Python values. python/stiffc/_core.pyi describes its functions. It keeps to
 * Python's stable ABI and does not use NumPy's, so one build serves every version of both. */
#ifndef PYTHON_CORE_H
#define PYTHON_CORE_H

#define PY_SSIZE_T_CLEAN
#define Py_LIMITED_API 0x03090000
#include <Python.h>

#include "engine/binding.h"
#include "engine/stiffc_fit.h"
#include "engine/sweep/design.h"

#include <stdatomic.h>

typedef struct Letter Letter;

/* A model with one run. Python holds it in a capsule, and lets one thread at a time use it. */
typedef struct Handle {
    stiffc_model *model;
    stiffc_run *run; /* NULL until the model is compiled for single runs */
    stiffc_fit *fit;
    Ints columns;         /* those that the caller wants */
    Design design;        /* of a sweep */
    PyObject *borrowed;   /* a list of the objects into which the model and the design point */
    Letter *first, *last; /* the messages that Python has not taken yet */
    atomic_bool is_cancelled;
    unsigned forks; /* how many lay between the first process and the one that made this */
} Handle;

/* A converter for PyArg_ParseTuple's "O&", from a capsule to a Handle pointer. */
int to_handle(PyObject *capsule, void *handle);

/* False in a child of the process that made the handle. Its compiler is the parent's. */
bool is_own(const Handle *handle);
void count_fork(void); /* in each child */

/* Bytes as Python lends them, for PyArg_ParseTuple's "y#". */
typedef struct Bytes {
    const char *data;
    Py_ssize_t size;
} Bytes;

/* The bytes as doubles. CPython aligns the contents of a bytes object for any type. */
Reals reals_of(Bytes bytes);

/* These return a new reference, or NULL with an exception set. */
PyObject *new_text(const char *text);                          /* a path in it need not be UTF-8 */
PyObject *new_doubles(const double *values, Py_ssize_t count); /* a bytearray */
PyObject *new_texts(const char *const *texts, int count);
PyObject *new_column_names(const Handle *handle, Ints columns);
PyObject *new_statistics(const stiffc_statistic *first);

/* Appends a new reference and gives it up. On failure it also gives up the list, and nulls it. */
void append_new(PyObject **list, PyObject *item);

/* Each file's functions. */
extern PyMethodDef handle_functions[], setup_functions[], run_functions[], sweep_functions[],
    fit_functions[];

#endif
