/* Runs a sweep into one array, which its threads fill in place. Python lists the values of every
 * run, so the design is always a table. */
#include "python/core/core.h"

#include "engine/sweep/sweep.h"

typedef struct Results {
    const Handle *handle;
    const SweepPlan *plan;
    double *values;        /* by run, then by time, then by column */
    double *ends;          /* the time that each run reached */
    const char **outcomes; /* NULL for a run that reached the last time */
    SweepCounts counts;
} Results;

static PyObject *declare_sweep(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Handle *handle;
    PyObject *axes;
    long runs;
    if (!PyArg_ParseTuple(arguments, "O&O!l", to_handle, &handle, &PyTuple_Type, &axes, &runs) ||
        PyList_Append(handle->borrowed, axes) < 0)
        return NULL;
    Design *design = &handle->design;
    *design = (Design){.kind = DESIGN_TABLE, .runs = runs};
    if (!(design->axes.items = PyMem_Malloc((size_t)PyTuple_Size(axes) * sizeof(Axis))))
        return PyErr_NoMemory();
    for (int k = 0; k < PyTuple_Size(axes); k++) {
        const char *name;
        Bytes values;
        if (!PyArg_ParseTuple(PyTuple_GetItem(axes, k), "sy#", &name, &values.data, &values.size))
            return NULL;
        design->axes.items[design->axes.count++] = (Axis){.name = name, .values = reals_of(values)};
    }
    design_declare(design, handle->model);
    Py_RETURN_NONE;
}

static long values_per_run(const SweepPlan *plan)
{
    return (long)plan->times.list.count * plan->columns.count;
}

static void store_block(void *context, const Block *block, Buffer *Py_UNUSED(contents))
{
    const Results *results = context;
    const SweepPlan *plan = results->plan;
    for (const SweepRun *run = block->runs; run < block->runs + block->run_count; run++) {
        sweep_run_values(plan, run, results->values + run->number * values_per_run(plan));
        results->ends[run->number] =
            run->rows[(long)(run->row_count - 1) * (1 + plan->columns.count)];
        results->outcomes[run->number] = run->status == STIFFC_STOPPED ? "" : run->failure;
    }
}

static bool count_block(void *context, const Packet *packet)
{
    Results *results = context;
    sweep_add_counts(&results->counts, &packet->counts);
    return !results->handle->is_cancelled;
}

static stiffc_status prepare(Handle *handle, Sweep **sweep)
{
    SweepTimes times;
    PyThreadState *thread = PyEval_SaveThread();
    stiffc_status status = sweep_times(handle->model, &times);
    if (status == STIFFC_OK)
        status = sweep_new(handle->model, &handle->design, handle->columns, sweep);
    if (status == STIFFC_OK)
        status = sweep_prepare(*sweep, times);
    PyEval_RestoreThread(thread);
    return status;
}

/* A sweep can be cancelled only between blocks. Off the lanes a run may be slow and large blocks
 * gain little, so there they are cut as for many more threads. */
static stiffc_status solve_all(Sweep *sweep, int threads, Results *results)
{
    enum {
        FINER_BY = 256
    };
    PyThreadState *thread = PyEval_SaveThread();
    sweep_divide(sweep, 0, results->plan->on_lanes ? threads : FINER_BY * threads);
    stiffc_status status =
        sweep_run(sweep, 0, threads, (SweepReceiver){store_block, count_block, results});
    if (status == STIFFC_OK)
        status = sweep_warn(sweep, results->counts);
    PyEval_RestoreThread(thread);
    return status;
}

static PyObject *new_outcomes(const Results *results)
{
    PyObject *list = PyList_New(0);
    for (long run = 0; run < results->plan->design->runs && list; run++)
        if (results->outcomes[run])
            append_new(&list, Py_BuildValue("ls", run, results->outcomes[run]));
    return list;
}

static PyObject *new_sweep(const Results *results, PyObject *values, PyObject *ends)
{
    const SweepPlan *plan = results->plan;
    return Py_BuildValue("NNOONs", new_doubles(plan->times.list.items, plan->times.list.count),
                         new_column_names(results->handle, plan->columns), values, ends,
                         new_outcomes(results), plan->code);
}

static PyObject *sweep(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Handle *handle;
    int threads;
    if (!PyArg_ParseTuple(arguments, "O&i", to_handle, &handle, &threads))
        return NULL;
    Sweep *prepared = NULL;
    stiffc_status status = prepare(handle, &prepared);
    if (status != STIFFC_OK)
        return Py_BuildValue("iO", status, Py_None);

    const long runs = handle->design.runs;
    Results results = {.handle = handle, .plan = sweep_plan(prepared)};
    if (values_per_run(results.plan) > PY_SSIZE_T_MAX / (long)sizeof(double) / runs)
        return PyErr_NoMemory();
    PyObject *values = new_doubles(NULL, runs * values_per_run(results.plan)),
             *ends = values ? new_doubles(NULL, runs) : NULL, *result = NULL;
    results.outcomes = calloc((size_t)runs, sizeof *results.outcomes);
    if (ends && results.outcomes) {
        results.values = (double *)PyByteArray_AsString(values);
        results.ends = (double *)PyByteArray_AsString(ends);
        status = solve_all(prepared, threads, &results);
        result = Py_BuildValue("iN", status,
                               status == STIFFC_OK ? new_sweep(&results, values, ends)
                                                   : Py_BuildValue(""));
    } else {
        PyErr_NoMemory();
    }
    free(results.outcomes);
    Py_XDECREF(values);
    Py_XDECREF(ends);
    return result;
}

PyMethodDef sweep_functions[] = {{"declare_sweep", declare_sweep, METH_VARARGS, NULL},
                                 {"sweep", sweep, METH_VARARGS, NULL},
                                 {0}};
