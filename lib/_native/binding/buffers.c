/* The twin of buffers.py's join_block(). A large block goes into huge pages. */
#include "binding.h"

/* Returns the size of all the parts, or -1 with an exception. Given `out`, it copies them there. */
static Py_ssize_t gather(PyObject *parts, char *out)
{
    Py_ssize_t size = 0;
    for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(parts); i++) {
        HELD part = {0};
        if (PyObject_GetBuffer(PyTuple_GET_ITEM(parts, i), &part, PyBUF_SIMPLE) < 0)
            return -1;
        if (out)
            memcpy(out + size, part.buf, part.len);
        size += part.len;
    }
    return size;
}

/* Makes an empty bytearray and then resizes it. If there is no memory for one that is made at its
 * full size, CPython may print an error of its own. */
static PyObject *new_bytearray(Py_ssize_t size)
{
    PyObject *array = PyByteArray_FromStringAndSize(NULL, 0);
    if (array && PyByteArray_Resize(array, size) < 0)
        Py_CLEAR(array);
    return array;
}

TWIN(join_block)
{
    PyTypeObject *kind;
    PyObject *parts;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(args, "O!O!", &PyType_Type, &kind, &PyTuple_Type, &parts)
        || (size = gather(parts, NULL)) < 0)
        return NULL;
    bool is_bytes = kind == &PyBytes_Type;
    PyObject *whole = is_bytes ? PyBytes_FromStringAndSize(NULL, size) : new_bytearray(size);
    if (!whole)
        return NULL;
    char *out = is_bytes ? PyBytes_AS_STRING(whole) : PyByteArray_AS_STRING(whole);
    prefer_huge_pages(out, size);
    if (gather(parts, out) < 0)
        Py_CLEAR(whole);
    return whole;
}

PyMethodDef buffers_twins[] = {ENTRY(join_block), {0}};
