/* The twins of phase 1. */
#include "binding.h"

TWIN(bwt_with_marker)
{
    HELD text = {0}, marker = {0};
    if (!PyArg_ParseTuple(args, "O&O&", as_bytes, &text, as_bytes, &marker))
        return NULL;
    size_t size = text.len + marker.len;
    if (size == 0 || marker.len > 1 || size > MAX_TEXT)
        return PyErr_Format(PyExc_ValueError, "nothing to sort, a long marker, or over 1 GiB");
    const uint8_t *bytes = text.buf, *marker_at = marker.len ? marker.buf : bytes + size - 1;
    struct text block = {bytes, size, *marker_at};
    PyObject *last = room(size);
    if (!last)
        return NULL;
    struct team team = this_team();
    uint32_t row = 0;
    enum status status;
    WITHOUT_GIL(size, status = bwt(&team, block, inside(last), &row));
    return Py_BuildValue("NI", finish(last, size, status), row);
}

TWIN(unbwt_in_place)
{
    HELD last = {0};
    Py_ssize_t row;
    if (!PyArg_ParseTuple(args, "w*n", &last, &row))
        return NULL;
    if (last.len > MAX_TEXT)
        return PyErr_Format(PyExc_ValueError, "over 1 GiB in one piece");
    if (row < 0 || row >= last.len)
        return PyErr_Format(PyExc_ValueError, "no such row");
    PyObject *text = room(last.len);
    if (!text)
        return NULL;
    struct team team = this_team();
    enum status status;
    WITHOUT_GIL(last.len, status = unbwt(&team, last.buf, last.len, row, inside(text)));
    return finish(text, last.len - 1, status);
}

PyMethodDef phase1_twins[] = {ENTRY(bwt_with_marker), ENTRY(unbwt_in_place), {0}};
