/* The module itself. */
#include "binding.h"

enum { INTERFACE = 1 }; /* equal to _INTERFACE in kernel.py */

TWIN(steady_heap)
{
    (void)args;
    steady_heap();
    Py_RETURN_NONE;
}

static PyMethodDef methods[] = {ENTRY(steady_heap), {NULL}};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "_kernel",
    .m_doc = "The hot loops of phasezip.",
    .m_methods = methods,
};

PyMODINIT_FUNC PyInit__kernel(void)
{
    PyObject *module = PyModule_Create(&definition);
    if (module
        && (PyModule_AddIntConstant(module, "INTERFACE", INTERFACE) < 0
            || PyModule_AddFunctions(module, phase1_twins) < 0
            || PyModule_AddFunctions(module, phase2_twins) < 0
            || PyModule_AddFunctions(module, phase3_twins) < 0))
        Py_CLEAR(module);
    return module;
}
