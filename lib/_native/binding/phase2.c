/* The twins of phase 2. */
#include "binding.h"

TWIN(scan)
{
    HELD data = {0};
    struct list list;
    if (!PyArg_ParseTuple(args, "O&O&", as_bytes, &data, as_list, &list))
        return NULL;
    Py_ssize_t used;
    WITHOUT_GIL(data.len, used = scan(data.buf, data.len, &list));
    return Py_BuildValue("ny#", used, list.bytes, (Py_ssize_t)list.length);
}

TWIN(mtf_runs)
{
    HELD data = {0};
    struct list list;
    Py_ssize_t pending;
    PyObject *out;
    if (!PyArg_ParseTuple(args, "O&O&n", as_bytes, &data, as_list, &list, &pending)
        || !((size_t)pending <= MAX_RUN || refuse("the pending run is too long"))
        || !(out = room(mtf_bound(data.len))))
        return NULL;
    size_t size, run = pending;
    WITHOUT_GIL(data.len, size = mtf_runs(data.buf, data.len, &list, &run, inside(out)));
    return Py_BuildValue("Ny#n", finish(out, size, OK), list.bytes, (Py_ssize_t)list.length,
                         (Py_ssize_t)run);
}

TWIN(unmtf_runs)
{
    HELD data = {0};
    struct list list;
    PyObject *out;
    if (!PyArg_ParseTuple(args, "O&O&", as_bytes, &data, as_list, &list))
        return NULL;
    size_t size, used;
    WITHOUT_GIL(data.len, size = unmtf_bound(data.buf, data.len));
    if (!(out = room(size)))
        return NULL;
    WITHOUT_GIL(data.len, size = unmtf_runs(data.buf, data.len, &list, inside(out), &used));
    return Py_BuildValue("Ny#n", finish(out, size, OK), list.bytes, (Py_ssize_t)list.length,
                         (Py_ssize_t)used);
}

TWIN(list_after)
{
    HELD data = {0};
    struct list list;
    if (!PyArg_ParseTuple(args, "O&O&", as_bytes, &data, as_list, &list))
        return NULL;
    WITHOUT_GIL(data.len, list_after(data.buf, data.len, &list));
    return PyBytes_FromStringAndSize((char *)list.bytes, list.length);
}

TWIN(last_change)
{
    HELD data = {0};
    if (!PyArg_ParseTuple(args, "O&", as_bytes, &data))
        return NULL;
    return PyLong_FromSize_t(last_change(data.buf, data.len));
}

TWIN(decoded_bound)
{
    HELD data = {0};
    if (!PyArg_ParseTuple(args, "O&", as_bytes, &data))
        return NULL;
    size_t bound;
    WITHOUT_GIL(data.len, bound = unmtf_bound(data.buf, data.len));
    return PyLong_FromSize_t(bound);
}

TWIN(translate)
{
    HELD data = {0}, table = {0};
    PyObject *out;
    if (!PyArg_ParseTuple(args, "O&O&", as_bytes, &data, as_bytes, &table)
        || !(table.len == 256 || refuse("not a table of 256 bytes")) || !(out = room(data.len)))
        return NULL;
    WITHOUT_GIL(data.len, translate(span_of(&data), table.buf, inside(out)));
    return finish(out, data.len, OK);
}

PyMethodDef phase2_twins[] = {
    ENTRY(translate), ENTRY(list_after), ENTRY(last_change), ENTRY(decoded_bound),
    ENTRY(scan),      ENTRY(mtf_runs),   ENTRY(unmtf_runs),  {0},
};
