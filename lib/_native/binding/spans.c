/* The twins of spans.py. Python's own copies and searches would hold the GIL. */
#include "binding.h"

TWIN(join)
{
    struct held_spans data;
    if (!PyArg_ParseTuple(args, "O&", as_spans, &data))
        return NULL;
    struct team team = this_team();
    PyObject *out = room(data.spans.size);
    if (out) {
        WITHOUT_GIL(data.spans.size, join(&team, &data.spans, inside(out)));
        out = finish(out, data.spans.size, OK);
    }
    as_spans(NULL, &data);
    return out;
}

TWIN(locate)
{
    struct held_spans data;
    char byte;
    if (!PyArg_ParseTuple(args, "O&c", as_spans, &data, &byte))
        return NULL;
    size_t first;
    int found;
    WITHOUT_GIL(data.spans.size, found = locate(&data.spans, byte, &first));
    as_spans(NULL, &data);
    return Py_BuildValue("nO", found ? (Py_ssize_t)first : -1, found > 1 ? Py_True : Py_False);
}

TWIN(translate)
{
    struct span data, table;
    PyObject *out;
    if (!PyArg_ParseTuple(args, "O&O&", as_span, &data, as_span, &table)
        || !(table.size == 256 || refuse("not a table of 256 bytes")) || !(out = room(data.size)))
        return NULL;
    WITHOUT_GIL(data.size, translate(data, table.data, inside(out)));
    return finish(out, data.size, OK);
}

PyMethodDef spans_twins[] = {ENTRY(join), ENTRY(locate), ENTRY(translate), {NULL}};
