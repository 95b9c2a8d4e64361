/* Starts the extension module, and converts between the library's values and Python's. */
#include "python/core/core.h"

#include "base/temporaries.h"

#include <pthread.h>
#include <unistd.h>

Reals reals_of(Bytes bytes)
{
    return (Reals){.items = (double *)bytes.data,
                   .count = (int)((size_t)bytes.size / sizeof(double))};
}

PyObject *new_text(const char *text)
{
    return PyUnicode_DecodeUTF8(text, (Py_ssize_t)strlen(text), "replace");
}

PyObject *new_doubles(const double *values, Py_ssize_t count)
{
    return PyByteArray_FromStringAndSize((const char *)values, count * (Py_ssize_t)sizeof *values);
}

void append_new(PyObject **list, PyObject *item)
{
    if (!item || PyList_Append(*list, item) < 0)
        Py_CLEAR(*list);
    Py_XDECREF(item);
}

PyObject *new_texts(const char *const *texts, int count)
{
    PyObject *list = PyList_New(0);
    for (int i = 0; i < count && list; i++)
        append_new(&list, new_text(texts[i]));
    return list;
}

PyObject *new_column_names(const Handle *handle, Ints columns)
{
    PyObject *list = PyList_New(0);
    for (int k = 0; k < columns.count && list; k++)
        append_new(&list, new_text(stiffc_column_name(handle->model, columns.items[k])));
    return list;
}

static PyObject *new_statistic_value(const stiffc_statistic *statistic)
{
    const bool is_count = !statistic->text[strspn(statistic->text, "0123456789")];
    return isnan(statistic->value) ? new_text(statistic->text)
           : is_count              ? PyLong_FromDouble(statistic->value)
                                   : PyFloat_FromDouble(statistic->value);
}

/* The texts of a name that comes twice are joined. */
PyObject *new_statistics(const stiffc_statistic *first)
{
    PyObject *table = PyDict_New();
    const char *last_name = "";
    for (const stiffc_statistic *each = first; each && table; each = each->next) {
        PyObject *value = strcmp(each->name, last_name)
                              ? new_statistic_value(each)
                              : PyUnicode_FromFormat(
                                    "%S; %s", PyDict_GetItemString(table, last_name), each->text);
        if (!value || PyDict_SetItemString(table, each->name, value) < 0)
            Py_CLEAR(table);
        Py_XDECREF(value);
        last_name = each->name;
    }
    return table;
}

static pid_t importer;

/* Python need not free every model as it ends, and one may have the system's compiler at work. */
static void stop_compilers(void)
{
    if (getpid() == importer)
        remove_all_temporaries();
}

PyMODINIT_FUNC PyInit__core(void);

PyMODINIT_FUNC PyInit__core(void)
{
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "stiffc._core", .m_size = -1};
    PyMethodDef *const groups[] = {handle_functions, setup_functions, run_functions,
                                   sweep_functions, fit_functions};
    PyObject *module = PyModule_Create(&definition);
    for (int k = 0; k < COUNT_OF(groups) && module; k++)
        if (PyModule_AddFunctions(module, groups[k]) < 0)
            Py_CLEAR(module);
    if (module && PyModule_AddStringConstant(module, "VERSION", stiffc_version()) < 0)
        Py_CLEAR(module);
    importer = getpid();
    Py_AtExit(stop_compilers);
    pthread_atfork(NULL, NULL, count_fork);
    return module;
}
