/* Sets a model's options, loads it and compiles it. The library remembers a fault in an option and
 * returns it from loading, so the functions that set one return nothing. */
#include "python/core/core.h"

static PyObject *set_option(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Handle *handle;
    const char *name, *value;
    if (!PyArg_ParseTuple(arguments, "O&ss", to_handle, &handle, &name, &value))
        return NULL;
    stiffc_set_option(handle->model, name, value);
    Py_RETURN_NONE;
}

static PyObject *add_times(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Handle *handle;
    Bytes times;
    if (!PyArg_ParseTuple(arguments, "O&y#", to_handle, &handle, &times.data, &times.size))
        return NULL;
    stiffc_add_times(handle->model, reals_of(times).items, reals_of(times).count);
    Py_RETURN_NONE;
}

static PyObject * override(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Handle *handle;
    const char *name;
    double value;
    if (!PyArg_ParseTuple(arguments, "O&sd", to_handle, &handle, &name, &value))
        return NULL;
    stiffc_override(handle->model, name, value);
    Py_RETURN_NONE;
}

static PyObject *vary(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Handle *handle;
    const char *name;
    double value, least, most;
    if (!PyArg_ParseTuple(arguments, "O&sddd", to_handle, &handle, &name, &value, &least, &most))
        return NULL;
    stiffc_vary(handle->model, name, value, least, most);
    Py_RETURN_NONE;
}

static PyObject *pass_name(PyObject *arguments, stiffc_status take(stiffc_model *, const char *))
{
    Handle *handle;
    const char *name;
    if (!PyArg_ParseTuple(arguments, "O&s", to_handle, &handle, &name))
        return NULL;
    take(handle->model, name);
    Py_RETURN_NONE;
}

static PyObject *choose_set(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    return pass_name(arguments, stiffc_choose_set);
}

static PyObject *add_sensitivity(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    return pass_name(arguments, stiffc_add_sensitivity);
}

static PyObject *load(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Handle *handle;
    const char *name, *folder, *columns;
    Bytes source;
    if (!PyArg_ParseTuple(arguments, "O&yyy#z", to_handle, &handle, &name, &folder, &source.data,
                          &source.size, &columns))
        return NULL;
    PyThreadState *thread = PyEval_SaveThread();
    const stiffc_status status =
        job_load_bytes(handle->model, (Input){name, folder, source.data, (size_t)source.size},
                       columns, &handle->columns);
    PyEval_RestoreThread(thread);
    return PyLong_FromLong(status);
}

static PyObject *list_columns(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    Handle *handle;
    return to_handle(capsule, &handle) ? new_column_names(handle, handle->columns) : NULL;
}

static PyObject *list_parameters(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    Handle *handle;
    PyObject *list = to_handle(capsule, &handle) ? PyList_New(0) : NULL;
    for (int i = 0; list && i < stiffc_parameter_count(handle->model); i++)
        append_new(&list, Py_BuildValue("sd", stiffc_parameter_name(handle->model, i),
                                        stiffc_parameter_value(handle->model, i)));
    return list;
}

static PyObject *list_named_files(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    Handle *handle;
    if (!to_handle(capsule, &handle))
        return NULL;
    const Sources named = job_named_files(handle->model);
    PyObject *list = PyList_New(0);
    for (int i = 0; list && i < named.count; i++)
        append_new(&list, Py_BuildValue("NK", new_text(named.items[i]->name),
                                        (unsigned long long)named.items[i]->hash));
    return list;
}

static PyObject *compile(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    Handle *handle;
    if (!to_handle(capsule, &handle))
        return NULL;
    PyThreadState *thread = PyEval_SaveThread();
    stiffc_status status = stiffc_compile(handle->model);
    if (status == STIFFC_OK && !handle->run)
        status = stiffc_new_run(handle->model, &handle->run);
    PyEval_RestoreThread(thread);
    return PyLong_FromLong(status);
}

PyMethodDef setup_functions[] = {{"set_option", set_option, METH_VARARGS, NULL},
                                 {"add_times", add_times, METH_VARARGS, NULL},
                                 {"override", override, METH_VARARGS, NULL},
                                 {"vary", vary, METH_VARARGS, NULL},
                                 {"choose_set", choose_set, METH_VARARGS, NULL},
                                 {"add_sensitivity", add_sensitivity, METH_VARARGS, NULL},
                                 {"load", load, METH_VARARGS, NULL},
                                 {"columns", list_columns, METH_O, NULL},
                                 {"parameters", list_parameters, METH_O, NULL},
                                 {"named_files", list_named_files, METH_O, NULL},
                                 {"compile", compile, METH_O, NULL},
                                 {0}};
