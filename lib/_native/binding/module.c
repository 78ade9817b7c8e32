/* The module itself. */
#include "binding.h"

enum { INTERFACE = 6 }; /* equal to _INTERFACE in kernel.py */

TWIN(steady_heap)
{
    (void)args;
    steady_heap();
    Py_RETURN_NONE;
}

static PyMethodDef methods[] = {ENTRY(steady_heap), {0}};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "_kernel",
    .m_doc = "The hot loops of phasezip.",
    .m_methods = methods,
};

PyMODINIT_FUNC PyInit__kernel(void)
{
    PyObject *module = prepare_helpers() ? PyModule_Create(&definition) : NULL;
    PyMethodDef *groups[] = {phase1_twins, phase2_twins, phase3_twins, buffers_twins,
                             threads_twins};
    for (size_t i = 0; module && i < sizeof groups / sizeof *groups; i++)
        if (PyModule_AddFunctions(module, groups[i]) < 0)
            Py_CLEAR(module);
    if (module && PyModule_AddIntConstant(module, "INTERFACE", INTERFACE) < 0)
        Py_CLEAR(module);
    if (module && PyModule_AddStringConstant(module, "VECTORS", vector_path()) < 0)
        Py_CLEAR(module);
#ifdef Py_GIL_DISABLED
    /* Calls share only `helpers`, which is set by now, and the atomic variables of memory.c. */
    if (module && PyUnstable_Module_SetGIL(module, Py_MOD_GIL_NOT_USED) < 0)
        Py_CLEAR(module);
#endif
    return module;
}
