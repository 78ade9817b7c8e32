/* Checks arguments. The as_ functions are converters for PyArg_ParseTuple's "O&". */
#include "binding.h"

int refuse(const char *message)
{
    PyErr_SetString(PyExc_ValueError, message);
    return 0;
}

/* Takes bytes, or a plain view of them: they cannot change while the GIL is away. The caller must
 * declare `view` as HELD. */
int as_bytes(PyObject *object, Py_buffer *view)
{
    if (!PyBytes_Check(object) && !PyMemoryView_Check(object)) {
        PyErr_Format(PyExc_TypeError, "expected bytes, %.200s found", Py_TYPE(object)->tp_name);
        return 0;
    }
    if (PyObject_GetBuffer(object, view, PyBUF_SIMPLE) < 0)
        return 0;
    PyObject *base = PyMemoryView_Check(object) ? PyMemoryView_GET_BASE(object) : object;
    if (!base || !PyBytes_Check(base))
        return refuse("not a view of bytes");
    return view->len <= MAX_TEXT || refuse("over 1 GiB in one piece");
}

struct span span_of(const Py_buffer *view) { return (struct span){view->buf, view->len}; }

int as_list(PyObject *object, struct list *list)
{
    HELD view = {0};
    if (!as_bytes(object, &view))
        return 0;
    struct span span = span_of(&view);
    bool seen[256] = {false};
    *list = (struct list){.length = 0};
    for (size_t i = 0; i < span.size; i++) {
        if (seen[span.data[i]])
            return refuse("a byte is in the list twice");
        seen[span.data[i]] = true;
        list->bytes[list->length++] = span.data[i];
    }
    return 1;
}

/* Takes an array("H"), or a view like one. The caller must declare `view` as HELD. */
int as_words(PyObject *object, Py_buffer *view)
{
    if (PyObject_GetBuffer(object, view, PyBUF_FORMAT | PyBUF_ND) < 0)
        return 0;
    return (view->format && !strcmp(view->format, "H")) || refuse("not an array of 16-bit numbers");
}

size_t word_count(const Py_buffer *view) { return view->len / sizeof(uint16_t); }

static bool any_over(const uint16_t *words, size_t count, uint16_t highest)
{
    uint16_t over = 0;
    for (size_t i = 0; i < count; i++)
        over |= words[i] > highest;
    return over;
}

int all_below(const Py_buffer *view, unsigned limit)
{
    bool over;
    WITHOUT_GIL(word_count(view) / 16, over = any_over(view->buf, word_count(view), limit - 1));
    return !over || refuse("a symbol or selector is out of range");
}

int selectors_fit(const Py_buffer *selectors, size_t count, const struct model *model)
{
    if (word_count(selectors) != group_count(count))
        return refuse("not one selector for each group");
    return all_below(selectors, model->sets);
}

/* Takes only bytes, which last as long as the call's arguments do. */
int as_classes(PyObject *object, struct model *model)
{
    char *data;
    Py_ssize_t size;
    if (PyBytes_AsStringAndSize(object, &data, &size) < 0)
        return 0;
    struct span span = {(const uint8_t *)data, size};
    *model = (struct model){.alphabet = span.size, .classes = span.data};
    for (size_t i = 0; i < span.size; i++)
        if (span.data[i] >= model->class_count)
            model->class_count = span.data[i] + 1;
    return (span.size && span.size <= MAX_ALPHABET && model->class_count <= MAX_CLASSES)
           || refuse("too many symbols or classes");
}

/* Gives the model its tables, end to end in the bytes that it returns. */
PyObject *attach_tables(struct model *model, PyObject *tables)
{
    PyObject *empty = PyBytes_FromString("");
    PyObject *joined = empty ? PyObject_CallMethod(empty, "join", "(O)", tables) : NULL;
    Py_XDECREF(empty);
    if (!joined)
        return NULL;
    size_t size = PyBytes_GET_SIZE(joined), set_size = model->class_count * model->alphabet;
    model->tables = (const uint8_t *)PyBytes_AS_STRING(joined);
    model->sets = size / set_size;
    if (size && size % set_size == 0 && size / set_size <= MAX_SETS)
        return joined;
    Py_DECREF(joined);
    refuse("the tables do not make whole sets");
    return NULL;
}
