/* Results. Each is built in bytes from room(), and then cut to size. */
#include "binding.h"

PyObject *room(size_t size) { return PyBytes_FromStringAndSize(NULL, size + SLACK); }

void *inside(PyObject *bytes) { return PyBytes_AS_STRING(bytes); }

/* Returns the first `size` bytes, None for corrupt data, or NULL with an exception. */
PyObject *finish(PyObject *bytes, size_t size, enum status status)
{
    if (status == OK)
        return _PyBytes_Resize(&bytes, size) < 0 ? NULL : bytes;
    Py_DECREF(bytes);
    if (status == NO_MEMORY)
        return PyErr_NoMemory();
    Py_RETURN_NONE;
}

/* As finish(), but returns an array("H") of `count` numbers. */
PyObject *finish_words(PyObject *bytes, size_t count, enum status status)
{
    if (status != OK)
        return finish(bytes, 0, status);
    PyObject *module = PyImport_ImportModule("array");
    PyObject *words = module ? PyObject_CallMethod(module, "array", "s", "H") : NULL;
    PyObject *view = words ? PyMemoryView_FromMemory(inside(bytes), 2 * count, PyBUF_READ) : NULL;
    PyObject *none = view ? PyObject_CallMethod(words, "frombytes", "(O)", view) : NULL;
    if (!none)
        Py_CLEAR(words);
    Py_XDECREF(none);
    Py_XDECREF(view);
    Py_XDECREF(module);
    Py_DECREF(bytes);
    return words;
}
