/* The kernel starts no thread. It asks the workers of threads.py for help, so --jobs holds.
 *
 * To share one large block, it puts requests for help in the workers' queue and begins the work
 * itself. So only a worker that would otherwise be idle joins in.
 */
#include "binding.h"

#include <pthread.h>

/* Numbered parts of some work. A helper may turn up long after the last is done, so a capsule owns
 * this, and `job` is touched only for a part that has been claimed. */
struct shared {
    part_worker *work;
    void *job;
    uint32_t count, claimed, done;
    pthread_mutex_t lock;
    pthread_cond_t all_done;
};

static PyObject *helpers; /* a context variable: (how many workers, the function that calls one) */

/* Called at import, before any thread can ask for them. */
bool prepare_helpers(void) { return helpers || (helpers = PyContextVar_New("helpers", NULL)); }

static void work_on(struct shared *s)
{
    for (uint32_t part; (part = claim(&s->claimed)) < s->count;) {
        s->work(s->job, part);
        pthread_mutex_lock(&s->lock);
        if (++s->done == s->count)
            pthread_cond_signal(&s->all_done);
        pthread_mutex_unlock(&s->lock);
    }
}

static PyObject *help(PyObject *capsule, PyObject *Py_UNUSED(nothing))
{
    struct shared *s = PyCapsule_GetPointer(capsule, NULL);
    PyThreadState *thread = PyEval_SaveThread();
    work_on(s);
    PyEval_RestoreThread(thread);
    Py_RETURN_NONE;
}

static void discard(PyObject *capsule)
{
    struct shared *s = PyCapsule_GetPointer(capsule, NULL);
    pthread_mutex_destroy(&s->lock);
    pthread_cond_destroy(&s->all_done);
    free(s);
}

/* Returns the capsule of some work for which helpers have been called, or NULL. */
static PyObject *call_helpers(const struct team *team, unsigned count, part_worker *work, void *job)
{
    static PyMethodDef definition = {"help", help, METH_NOARGS, NULL};
    struct shared *s = malloc(sizeof *s);
    PyObject *capsule = s ? PyCapsule_New(s, NULL, discard) : NULL;
    if (capsule) {
        *s = (struct shared){
            work, job, count, 0, 0, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER};
        PyObject *helper = PyCFunction_New(&definition, capsule);
        for (unsigned k = 1; helper && k < MIN(count, team->size) && !PyErr_Occurred(); k++)
            Py_XDECREF(PyObject_CallOneArg(team->context, helper));
        Py_XDECREF(helper);
    } else {
        free(s);
    }
    PyErr_Clear(); /* with no help, the work is merely slower */
    return capsule;
}

/* Only large work is shared, so the caller has let go of the GIL. */
static bool share(const struct team *team, unsigned count, part_worker *work, void *job)
{
    PyThreadState *thread = PyGILState_GetThisThreadState();
    PyEval_RestoreThread(thread);
    PyObject *capsule = call_helpers(team, count, work, job);
    if (capsule) {
        struct shared *s = PyCapsule_GetPointer(capsule, NULL);
        PyEval_SaveThread();
        work_on(s);
        pthread_mutex_lock(&s->lock);
        while (s->done < s->count)
            pthread_cond_wait(&s->all_done, &s->lock);
        pthread_mutex_unlock(&s->lock);
        PyEval_RestoreThread(thread);
        Py_DECREF(capsule);
    }
    PyEval_SaveThread();
    return capsule != NULL;
}

struct team this_team(void)
{
    struct team team = {.size = 1, .share = share};
    PyObject *pair = NULL;
    if (PyContextVar_Get(helpers, NULL, &pair) == 0 && pair)
        PyArg_ParseTuple(pair, "IO", &team.size, &team.context);
    Py_XDECREF(pair); /* the variable keeps it */
    return team;
}

TWIN(lend_helpers)
{
    unsigned size;
    PyObject *call;
    if (!PyArg_ParseTuple(args, "IO", &size, &call) || !(size || refuse("no workers")))
        return NULL;
    PyObject *token = PyContextVar_Set(helpers, args);
    if (!token)
        return NULL;
    Py_DECREF(token);
    Py_RETURN_NONE;
}

PyMethodDef threads_twins[] = {ENTRY(lend_helpers), {0}};
