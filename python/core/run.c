/* Solves a compiled model, or finds where it settles. A solve may take microseconds, so it stays on
 * the caller's thread. Python's lock is released, and taken back now and then to notice Ctrl-C. */
#include "python/core/core.h"

/* Taking the lock from a busy thread costs 5 ms, and a user notices no delay shorter than this. */
static const double SECONDS_BETWEEN_CHECKS = 0.1;

enum {
    FIRST_CAPACITY = 1024, /* numbers; enough for the rows of most small runs */

    /* The solver polls by its steps, and one step may give any number of rows. */
    ROWS_BETWEEN_POLLS = 4096
};

typedef struct Solving {
    PyThreadState *thread;
    double next_check;
    bool is_interrupted; /* a signal's handler has raised an exception */

    Ints columns;
    double *rows; /* each has t, and then the columns */
    size_t row_count, capacity;
    bool is_out_of_memory;
} Solving;

static int check_signals(void *context, double Py_UNUSED(t))
{
    Solving *solving = context;
    if (!solving->is_interrupted && seconds_now() >= solving->next_check) {
        PyEval_RestoreThread(solving->thread);
        solving->is_interrupted = PyErr_CheckSignals() < 0;
        solving->thread = PyEval_SaveThread();
        solving->next_check = seconds_now() + SECONDS_BETWEEN_CHECKS;
    }
    return solving->is_interrupted;
}

static int keep_row(void *context, double t, const double *values)
{
    Solving *solving = context;
    const size_t width = 1 + (size_t)solving->columns.count, used = solving->row_count * width;
    if (used + width > solving->capacity) {
        const size_t capacity = FIRST_CAPACITY + 2 * used + width;
        double *larger = realloc(solving->rows, capacity * sizeof *larger);
        if (!larger)
            return solving->is_out_of_memory = true;
        solving->rows = larger;
        solving->capacity = capacity;
    }
    double *row = solving->rows + used;
    row[0] = t;
    for (int k = 0; k < solving->columns.count; k++)
        row[1 + k] = values[solving->columns.items[k]];
    return ++solving->row_count % ROWS_BETWEEN_POLLS == 0 && check_signals(solving, t);
}

static void begin_solving(Solving *solving, const Handle *handle)
{
    *solving =
        (Solving){.columns = handle->columns, .next_check = seconds_now() + SECONDS_BETWEEN_CHECKS};
    stiffc_set_poll(handle->run, check_signals, solving);
    solving->thread = PyEval_SaveThread();
}

/* Has the run reviewed, which sends its messages. Returns its statistics, or NULL with an exception
 * set. */
static PyObject *end_solving(const Solving *solving, const Handle *handle)
{
    const stiffc_report *report = NULL;
    stiffc_set_poll(handle->run, NULL, NULL);
    stiffc_get_report(handle->run, &report);
    PyEval_RestoreThread(solving->thread);
    return solving->is_interrupted                ? NULL
           : solving->is_out_of_memory || !report ? PyErr_NoMemory()
                                                  : new_statistics(report->statistics);
}

static PyObject *take_values(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Handle *handle;
    Bytes values;
    if (!PyArg_ParseTuple(arguments, "O&y#", to_handle, &handle, &values.data, &values.size))
        return NULL;
    bool suits = false;
    return PyBool_FromLong(
        is_own(handle) &&
        run_take_values(handle->run, reals_of(values).items, &suits) == STIFFC_OK && suits);
}

static PyObject *solve(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    Handle *handle;
    if (!to_handle(capsule, &handle))
        return NULL;
    Solving solving;
    begin_solving(&solving, handle);
    const stiffc_status status = stiffc_solve(handle->run, keep_row, &solving);
    PyObject *statistics = end_solving(&solving, handle);
    const Py_ssize_t count = (Py_ssize_t)solving.row_count * (1 + solving.columns.count);
    PyObject *result =
        statistics ? Py_BuildValue("iNN", status, new_doubles(solving.rows, count), statistics)
                   : NULL;
    free(solving.rows);
    return result;
}

static PyObject *new_attractor(const Handle *handle, const stiffc_attractor *found)
{
    PyObject *columns = PyList_New(0);
    for (int k = 0; k < handle->columns.count && columns; k++) {
        const int i = handle->columns.items[k];
        append_new(&columns, Py_BuildValue("ddd", found->values[i], found->low[i], found->high[i]));
    }
    return Py_BuildValue("NdNN", PyBool_FromLong(found->stable), found->period, columns,
                         new_doubles(found->eigenvalues, 2 * (Py_ssize_t)found->eigenvalue_count));
}

static PyObject *settle(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    Handle *handle;
    if (!to_handle(capsule, &handle))
        return NULL;
    Solving solving;
    const stiffc_attractor *found = NULL;
    begin_solving(&solving, handle);
    const stiffc_status status = stiffc_settle(handle->run, &found);
    PyObject *statistics = end_solving(&solving, handle);
    return statistics
               ? Py_BuildValue("iNN", status,
                               found ? new_attractor(handle, found) : Py_BuildValue(""), statistics)
               : NULL;
}

PyMethodDef run_functions[] = {{"take_values", take_values, METH_VARARGS, NULL},
                               {"solve", solve, METH_O, NULL},
                               {"settle", settle, METH_O, NULL},
                               {0}};
