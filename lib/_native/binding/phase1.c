/* The twins of phase 1. */
#include "binding.h"

TWIN(_bwt)
{
    struct span text, marker;
    if (!PyArg_ParseTuple(args, "O&O&", as_span, &text, as_span, &marker))
        return NULL;
    size_t size = text.size + marker.size;
    if (size == 0 || size > MAX_TEXT)
        return PyErr_Format(PyExc_ValueError, "no marker, or over 1 GiB");
    PyObject *last = room(size);
    if (!last)
        return NULL;
    struct team team = this_team();
    uint32_t row = 0;
    enum status status;
    WITHOUT_GIL(size, status = bwt(&team, text, marker, inside(last), &row));
    return Py_BuildValue("NI", finish(last, size, status), row);
}

TWIN(_unbwt)
{
    struct span last;
    Py_ssize_t row;
    if (!PyArg_ParseTuple(args, "O&n", as_span, &last, &row))
        return NULL;
    if ((size_t)row >= last.size)
        return PyErr_Format(PyExc_ValueError, "no such row");
    PyObject *text = room(last.size);
    if (!text)
        return NULL;
    struct team team = this_team();
    enum status status;
    WITHOUT_GIL(last.size, status = unbwt(&team, last, row, inside(text)));
    return finish(text, last.size - 1, status);
}

PyMethodDef phase1_twins[] = {ENTRY(_bwt), ENTRY(_unbwt), {0}};
