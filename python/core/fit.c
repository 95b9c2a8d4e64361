/* Describes a fit and runs it. As with a model's options, the library remembers a fault in the
 * description and returns it from the search. */
#include "python/core/core.h"

#include "engine/fit/client.h"

/* What the package may ask of fit_run. */
typedef enum Task {
    TASK_EVALUATE,
    TASK_SEARCH,
    TASK_PROFILE
} Task;

static PyObject *fit_begin(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Handle *handle;
    double starts, seed, threads;
    if (!PyArg_ParseTuple(arguments, "O&ddd", to_handle, &handle, &starts, &seed, &threads))
        return NULL;
    stiffc_status status = stiffc_new_fit(handle->model, &handle->fit);
    const char *const names[] = {"starts", "seed", "threads"};
    const double values[] = {starts, seed, threads};
    for (int k = 0; k < COUNT_OF(names) && status == STIFFC_OK; k++)
        status = stiffc_fit_set_number(handle->fit, names[k], values[k]);
    return PyLong_FromLong(status);
}

static PyObject *fit_estimate(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Handle *handle;
    const char *name;
    double low, high;
    int is_log, is_separate;
    if (!PyArg_ParseTuple(arguments, "O&sddpp", to_handle, &handle, &name, &low, &high, &is_log,
                          &is_separate))
        return NULL;
    stiffc_fit_estimate(handle->fit, name, low, high,
                        (is_log ? STIFFC_LOG_SCALE : 0U) | (is_separate ? STIFFC_SEPARATE : 0U));
    Py_RETURN_NONE;
}

static PyObject *fit_set_noise(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Handle *handle;
    const char *column;
    int kind;
    double level;
    if (!PyArg_ParseTuple(arguments, "O&zid", to_handle, &handle, &column, &kind, &level))
        return NULL;
    stiffc_fit_set_noise(handle->fit, column, (stiffc_noise)kind, level);
    Py_RETURN_NONE;
}

static PyObject *fit_group_by(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Handle *handle;
    const char *heading;
    if (!PyArg_ParseTuple(arguments, "O&s", to_handle, &handle, &heading))
        return NULL;
    stiffc_fit_group_by(handle->fit, heading);
    Py_RETURN_NONE;
}

static PyObject *fit_add_data(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Handle *handle;
    const char *name;
    Bytes text;
    if (!PyArg_ParseTuple(arguments, "O&yy#", to_handle, &handle, &name, &text.data, &text.size))
        return NULL;
    const Source *source = NULL;
    PyThreadState *thread = PyEval_SaveThread();
    stiffc_status status =
        job_make_source(handle->model, (Input){name, "", text.data, (size_t)text.size}, &source);
    if (status == STIFFC_OK)
        status = fit_add_source(handle->fit, source);
    PyEval_RestoreThread(thread);
    return PyLong_FromLong(status);
}

static PyObject *fit_load_petab(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Handle *handle;
    const char *path;
    if (!PyArg_ParseTuple(arguments, "O&y", to_handle, &handle, &path))
        return NULL;
    PyThreadState *thread = PyEval_SaveThread();
    const stiffc_status status = stiffc_fit_load_petab(handle->fit, path);
    PyEval_RestoreThread(thread);
    return PyLong_FromLong(status);
}

static PyObject *new_estimates(const stiffc_fit_result *result)
{
    PyObject *list = PyList_New(0);
    for (int k = 0; k < result->estimate_count && list; k++) {
        const int first = result->profile_first ? result->profile_first[k] : 0,
                  count = result->profile_first ? result->profile_first[k + 1] - first : 0;
        append_new(
            &list,
            Py_BuildValue("NddddiNN", new_text(result->names[k]), result->values[k],
                          result->std_errors[k], result->low[k], result->high[k], result->marks[k],
                          new_doubles(count ? result->profile_values + first : NULL, count),
                          new_doubles(count ? result->profile_objectives + first : NULL, count)));
    }
    return list;
}

static PyObject *new_measurements(const stiffc_fit_result *result)
{
    const int count = result->measurement_count;
    return Py_BuildValue(
        "NN{sNsNsNsNsN}", new_texts(result->experiments, count),
        new_texts(result->observables, count), "t", new_doubles(result->times, count), "measured",
        new_doubles(result->measured, count), "fitted", new_doubles(result->fitted, count), "sigma",
        new_doubles(result->sigmas, count), "residual", new_doubles(result->residuals, count));
}

static PyObject *new_fit(const stiffc_fit_result *result)
{
    const Py_ssize_t count = result->estimate_count;
    return Py_BuildValue(
        "{sNsNsNsNsNsNsNsisisdsdsdsdsdsd}", "estimates", new_estimates(result), "measurements",
        new_measurements(result), "correlations", new_doubles(result->correlations, count * count),
        "start_objectives", new_doubles(result->start_objectives, result->start_count),
        "start_values", new_doubles(result->start_values, result->start_count * count), "summary",
        new_statistics(result->summary), "converged", PyBool_FromLong(result->has_converged), "dof",
        result->dof, "hits", result->hits, "objective", result->objective, "nllh", result->nllh,
        "rss", result->rss, "chi2", result->chi2, "aic", result->aic, "bic", result->bic);
}

static int check_cancelled(void *context, double Py_UNUSED(share), double Py_UNUSED(objective))
{
    const Handle *handle = context;
    return handle->is_cancelled;
}

static PyObject *fit_run(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Handle *handle;
    int task;
    if (!PyArg_ParseTuple(arguments, "O&i", to_handle, &handle, &task))
        return NULL;
    const stiffc_fit_result *result = NULL;
    stiffc_fit_set_poll(handle->fit, check_cancelled, handle);
    PyThreadState *thread = PyEval_SaveThread();
    stiffc_status status = task == TASK_EVALUATE
                               ? stiffc_fit_evaluate(handle->fit, NULL, false, &result)
                               : stiffc_fit_search(handle->fit, &result);
    if (status == STIFFC_OK && task == TASK_PROFILE)
        status = stiffc_fit_profile(handle->fit, &result);
    PyEval_RestoreThread(thread);
    PyObject *made =
        Py_BuildValue("iN", status, status == STIFFC_OK ? new_fit(result) : Py_BuildValue(""));

    /* Freeing a fit may wait for the system's compiler. */
    thread = PyEval_SaveThread();
    stiffc_free_fit(handle->fit);
    handle->fit = NULL;
    PyEval_RestoreThread(thread);
    return made;
}

PyMethodDef fit_functions[] = {{"fit_begin", fit_begin, METH_VARARGS, NULL},
                               {"fit_estimate", fit_estimate, METH_VARARGS, NULL},
                               {"fit_set_noise", fit_set_noise, METH_VARARGS, NULL},
                               {"fit_group_by", fit_group_by, METH_VARARGS, NULL},
                               {"fit_add_data", fit_add_data, METH_VARARGS, NULL},
                               {"fit_load_petab", fit_load_petab, METH_VARARGS, NULL},
                               {"fit_run", fit_run, METH_VARARGS, NULL},
                               {0}};
