/* The twins of phase 2. */
#include "binding.h"

TWIN(scan)
{
    struct span data;
    struct list list;
    if (!PyArg_ParseTuple(args, "O&O&", as_span, &data, as_list, &list))
        return NULL;
    Py_ssize_t used;
    WITHOUT_GIL(data.size, used = scan(data.data, data.size, &list));
    return Py_BuildValue("ny#", used, list.bytes, (Py_ssize_t)list.length);
}

TWIN(mtf_runs)
{
    struct span data;
    struct list list;
    Py_ssize_t pending;
    PyObject *out;
    if (!PyArg_ParseTuple(args, "O&O&n", as_span, &data, as_list, &list, &pending)
        || !((size_t)pending <= MAX_RUN || refuse("the pending run is too long"))
        || !(out = room(mtf_bound(data.size))))
        return NULL;
    size_t size, run = pending;
    WITHOUT_GIL(data.size, size = mtf_runs(data.data, data.size, &list, &run, inside(out)));
    return Py_BuildValue("Ny#n", finish(out, size, OK), list.bytes, (Py_ssize_t)list.length,
                         (Py_ssize_t)run);
}

TWIN(unmtf_runs)
{
    struct span data;
    struct list list;
    PyObject *out;
    if (!PyArg_ParseTuple(args, "O&O&", as_span, &data, as_list, &list))
        return NULL;
    size_t size, used;
    WITHOUT_GIL(data.size, size = unmtf_bound(data.data, data.size));
    if (!(out = room(size)))
        return NULL;
    WITHOUT_GIL(data.size, size = unmtf_runs(data.data, data.size, &list, inside(out), &used));
    return Py_BuildValue("Ny#n", finish(out, size, OK), list.bytes, (Py_ssize_t)list.length,
                         (Py_ssize_t)used);
}

TWIN(list_after)
{
    struct span data;
    struct list list;
    if (!PyArg_ParseTuple(args, "O&O&", as_span, &data, as_list, &list))
        return NULL;
    WITHOUT_GIL(data.size, list_after(data.data, data.size, &list));
    return PyBytes_FromStringAndSize((char *)list.bytes, list.length);
}

TWIN(last_change)
{
    struct span data;
    if (!PyArg_ParseTuple(args, "O&", as_span, &data))
        return NULL;
    return PyLong_FromSize_t(last_change(data.data, data.size));
}

TWIN(decoded_bound)
{
    struct span data;
    if (!PyArg_ParseTuple(args, "O&", as_span, &data))
        return NULL;
    size_t bound;
    WITHOUT_GIL(data.size, bound = unmtf_bound(data.data, data.size));
    return PyLong_FromSize_t(bound);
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

PyMethodDef phase2_twins[] = {
    ENTRY(translate), ENTRY(list_after), ENTRY(last_change), ENTRY(decoded_bound),
    ENTRY(scan),      ENTRY(mtf_runs),   ENTRY(unmtf_runs),  {0},
};
