/* The twins of phase 1. */
#include "binding.h"

TWIN(_bwt)
{
    struct held_spans text;
    if (!PyArg_ParseTuple(args, "O&", as_spans, &text))
        return NULL;
    size_t size = text.spans.size;
    PyObject *last = size || refuse("no marker") ? room(size) : NULL;
    if (last) {
        struct team team = this_team();
        uint32_t row = 0;
        enum status status;
        WITHOUT_GIL(size, status = bwt(&team, &text.spans, inside(last), &row));
        last = Py_BuildValue("NI", finish(last, size, status), row);
    }
    as_spans(NULL, &text);
    return last;
}

TWIN(_unbwt)
{
    struct held_spans last;
    Py_ssize_t row;
    if (!PyArg_ParseTuple(args, "O&n", as_spans, &last, &row))
        return NULL;
    size_t size = last.spans.size;
    PyObject *text = (size_t)row < size || refuse("no such row") ? room(size) : NULL;
    if (text) {
        struct team team = this_team();
        enum status status;
        WITHOUT_GIL(size, status = unbwt(&team, &last.spans, row, inside(text)));
        text = finish(text, size - 1, status);
    }
    as_spans(NULL, &last);
    return text;
}

PyMethodDef phase1_twins[] = {ENTRY(_bwt), ENTRY(_unbwt), {NULL}};
