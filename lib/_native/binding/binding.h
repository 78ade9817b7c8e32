/* The kernel as a Python module: it checks arguments, makes room for results, and lets go of the
 * GIL. Each function has the signature of its Python twin.
 *
 * The module tells a free-threaded CPython that it needs no GIL. These rules keep that true:
 *
 * - A twin declares each buffer as HELD, and copies a list before it reads it.
 * - Calls share only what is set at import, and the atomic variables of memory.c.
 * - Only unbwt_in_place() changes an argument. That column belongs to an OwnedBlock, which nothing
 *   else uses, and each public function passes it a copy.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "../kernel.h"

/* Runs a statement that works on `size` items. For a few, letting go would cost more than it gains.
 */
enum { WORTH_LETTING_GO = 1 << 11 };
#define WITHOUT_GIL(size, statement)                                                               \
    do {                                                                                           \
        PyThreadState *thread_ = (size) < WORTH_LETTING_GO ? NULL : PyEval_SaveThread();           \
        statement;                                                                                 \
        if (thread_)                                                                               \
            PyEval_RestoreThread(thread_);                                                         \
    } while (0)

/* The type of a buffer that is held until its function returns, so that no other thread can release
 * the memory under the work. It must start as {0}. */
#define HELD __attribute__((cleanup(PyBuffer_Release))) Py_buffer

#define TWIN(name) static PyObject *twin_##name(PyObject *Py_UNUSED(module), PyObject *args)

#define ENTRY(name)                                                                                \
    {                                                                                              \
#name, twin_##name, METH_VARARGS, "The C twin of " #name "()."                             \
    }

extern PyMethodDef phase1_twins[], phase2_twins[], phase3_twins[], buffers_twins[],
    threads_twins[];

/* threads.c */
bool prepare_helpers(void);
struct team this_team(void);

/* arguments.c */
int refuse(const char *message);
int as_bytes(PyObject *object, Py_buffer *view);
struct span span_of(const Py_buffer *view);
int as_list(PyObject *object, struct list *list);
int as_words(PyObject *object, Py_buffer *view);
size_t word_count(const Py_buffer *view);
int all_below(const Py_buffer *view, unsigned limit);
int selectors_fit(const Py_buffer *selectors, size_t count, const struct model *model);
int as_classes(PyObject *object, struct model *model);
PyObject *attach_tables(struct model *model, PyObject *tables);

/* results.c */
PyObject *room(size_t size);
void *inside(PyObject *bytes);
PyObject *finish(PyObject *bytes, size_t size, enum status status);
PyObject *finish_words(PyObject *bytes, size_t count, enum status status);
