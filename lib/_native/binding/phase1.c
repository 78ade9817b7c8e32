/* The twins of phase 1. */
#include "binding.h"

TWIN(bwt)
{
    struct span text;
    PyObject *last;
    if (!PyArg_ParseTuple(args, "O&", as_span, &text) || !(text.size || refuse("no marker"))
        || !(last = room(text.size)))
        return NULL;
    uint32_t row = 0;
    enum status status;
    WITHOUT_GIL(status = bwt(text.data, text.size, inside(last), &row));
    return Py_BuildValue("NI", finish(last, text.size, status), row);
}

TWIN(unbwt)
{
    struct span last;
    Py_ssize_t row;
    PyObject *text;
    if (!PyArg_ParseTuple(args, "O&n", as_span, &last, &row)
        || !((size_t)row < last.size || refuse("no such row")) || !(text = room(last.size)))
        return NULL;
    enum status status;
    WITHOUT_GIL(status = unbwt(last.data, last.size, row, inside(text)));
    return finish(text, last.size - 1, status);
}

PyMethodDef phase1_twins[] = {
    ENTRY(bwt),
    ENTRY(unbwt),
    {NULL},
};
