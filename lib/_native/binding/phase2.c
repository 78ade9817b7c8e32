/* The twins of phase 2. */
#include "binding.h"

TWIN(scan)
{
    struct span data;
    struct list list;
    if (!PyArg_ParseTuple(args, "O&O&", as_span, &data, as_list, &list))
        return NULL;
    Py_ssize_t used;
    WITHOUT_GIL(used = scan(data.data, data.size, &list));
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
    WITHOUT_GIL(size = mtf_runs(data.data, data.size, &list, &run, inside(out)));
    return Py_BuildValue("Ny#n", finish(out, size, OK), list.bytes, (Py_ssize_t)list.length,
                         (Py_ssize_t)run);
}

TWIN(unmtf_runs)
{
    struct span data;
    struct list list;
    PyObject *out;
    if (!PyArg_ParseTuple(args, "O&O&", as_span, &data, as_list, &list)
        || !(out = room(unmtf_bound(data.data, data.size))))
        return NULL;
    size_t size, used;
    WITHOUT_GIL(size = unmtf_runs(data.data, data.size, &list, inside(out), &used));
    return Py_BuildValue("Ny#n", finish(out, size, OK), list.bytes, (Py_ssize_t)list.length,
                         (Py_ssize_t)used);
}

PyMethodDef phase2_twins[] = {
    ENTRY(scan),
    ENTRY(mtf_runs),
    ENTRY(unmtf_runs),
    {NULL},
};
