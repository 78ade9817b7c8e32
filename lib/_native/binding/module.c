/* The module itself. */
#include "binding.h"

enum { INTERFACE = 2 }; /* equal to _INTERFACE in kernel.py */

TWIN(steady_heap)
{
    (void)args;
    steady_heap();
    Py_RETURN_NONE;
}

/* For the benchmark: the processor time of all threads inside WITHOUT_GIL. */
static int64_t nanoseconds_without_gil;

static void count_time(int sign)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    int64_t nanoseconds = now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
    __atomic_fetch_add(&nanoseconds_without_gil, sign * nanoseconds, __ATOMIC_RELAXED);
}

PyThreadState *let_go(void)
{
    count_time(-1);
    return PyEval_SaveThread();
}

void take_back(PyThreadState *thread)
{
    PyEval_RestoreThread(thread);
    count_time(+1);
}

TWIN(_seconds_without_gil)
{
    (void)args;
    return PyFloat_FromDouble(__atomic_load_n(&nanoseconds_without_gil, __ATOMIC_RELAXED) / 1e9);
}

static PyMethodDef methods[] = {ENTRY(steady_heap), ENTRY(_seconds_without_gil), {NULL}};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "_kernel",
    .m_doc = "The hot loops of phasezip.",
    .m_methods = methods,
};

PyMODINIT_FUNC PyInit__kernel(void)
{
    PyObject *module = PyModule_Create(&definition);
    PyMethodDef *groups[] = {phase1_twins, phase2_twins, phase3_twins, spans_twins, team_twins};
    for (size_t i = 0; module && i < sizeof groups / sizeof *groups; i++)
        if (PyModule_AddFunctions(module, groups[i]) < 0)
            Py_CLEAR(module);
    if (module && PyModule_AddIntConstant(module, "INTERFACE", INTERFACE) < 0)
        Py_CLEAR(module);
    return module;
}
