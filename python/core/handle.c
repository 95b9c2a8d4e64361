/* Makes and frees a handle, and keeps its messages. The library sends those while Python's lock is
 * released, and perhaps on a thread of its own, so they are copied and wait for Python to ask. */
#include "python/core/core.h"

static const char CAPSULE_NAME[] = "stiffc.handle";

struct Letter {
    Letter *next;
    stiffc_severity severity;
    int line, column;
    char texts[]; /* the file, the text and the formatted text, each with a zero after it */
};

static unsigned forks;

void count_fork(void)
{
    forks++;
}

bool is_own(const Handle *handle)
{
    return handle->forks == forks;
}

/* If there is no room for a message, the status still tells of a failure. */
static void keep_message(void *context, const stiffc_message *message)
{
    Handle *handle = context;
    const char *file = message->file ? message->file : "";
    Letter *letter = malloc(sizeof *letter + strlen(file) + 1 + strlen(message->text) + 1 +
                            strlen(message->formatted) + 1);
    if (!letter)
        return;
    *letter =
        (Letter){.severity = message->severity, .line = message->line, .column = message->column};
    stpcpy(stpcpy(stpcpy(letter->texts, file) + 1, message->text) + 1, message->formatted);
    *(handle->first ? &handle->last->next : &handle->first) = letter;
    handle->last = letter;
}

static void drop_messages(Handle *handle)
{
    while (handle->first) {
        Letter *letter = handle->first;
        handle->first = letter->next;
        free(letter);
    }
}

static void free_handle(PyObject *capsule)
{
    Handle *handle = PyCapsule_GetPointer(capsule, CAPSULE_NAME);
    if (is_own(handle)) {
        stiffc_free_fit(handle->fit);
        stiffc_free_run(handle->run);
        stiffc_free(handle->model);
    }
    drop_messages(handle);
    Py_XDECREF(handle->borrowed);
    PyMem_Free(handle->design.axes.items);
    free(handle);
}

int to_handle(PyObject *capsule, void *handle)
{
    return (*(Handle **)handle = PyCapsule_GetPointer(capsule, CAPSULE_NAME)) != NULL;
}

static PyObject *new_handle(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(nothing))
{
    Handle *handle = calloc(1, sizeof *handle);
    PyObject *capsule = handle ? PyCapsule_New(handle, CAPSULE_NAME, free_handle) : NULL;
    if (!capsule) {
        free(handle);
        return PyErr_NoMemory();
    }
    handle->forks = forks;
    handle->model = stiffc_new(keep_message, handle);
    handle->borrowed = PyList_New(0);
    if (handle->model && handle->borrowed)
        return capsule;
    Py_DECREF(capsule);
    return PyErr_NoMemory();
}

static PyObject *take_messages(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    Handle *handle;
    if (!to_handle(capsule, &handle))
        return NULL;
    PyObject *list = PyList_New(0);
    for (const Letter *letter = handle->first; letter && list; letter = letter->next) {
        const char *file = letter->texts, *text = strchr(file, 0) + 1;
        append_new(&list,
                   Py_BuildValue("iNiiNN", letter->severity, new_text(file), letter->line,
                                 letter->column, new_text(text), new_text(strchr(text, 0) + 1)));
    }
    drop_messages(handle);
    return list;
}

static PyObject *cancel(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    Handle *handle;
    if (!to_handle(capsule, &handle))
        return NULL;
    handle->is_cancelled = true;
    Py_RETURN_NONE;
}

PyMethodDef handle_functions[] = {{"new", new_handle, METH_NOARGS, NULL},
                                  {"take_messages", take_messages, METH_O, NULL},
                                  {"cancel", cancel, METH_O, NULL},
                                  {0}};
