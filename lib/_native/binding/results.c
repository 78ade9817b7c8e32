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

/* As finish(), but returns `count` 16-bit numbers. A view serves for the twin's array("H"), which
 * could only be filled by copying under the GIL. */
PyObject *finish_words(PyObject *bytes, size_t count, enum status status)
{
    if (!(bytes = finish(bytes, 2 * count, status)) || bytes == Py_None)
        return bytes;
    PyObject *view = PyMemoryView_FromObject(bytes);
    PyObject *words = view ? PyObject_CallMethod(view, "cast", "s", "H") : NULL;
    Py_XDECREF(view);
    Py_DECREF(bytes);
    return words;
}
