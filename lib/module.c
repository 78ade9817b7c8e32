/* The kernel as a Python module: it checks arguments, makes room for results, and lets go of the
 * GIL. Each function has the signature of its Python twin. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "kernel.h"

enum { INTERFACE = 1 }; /* equal to _INTERFACE in kernel.py */

#define WITHOUT_GIL(statement)                                                                     \
    do {                                                                                           \
        Py_BEGIN_ALLOW_THREADS statement;                                                          \
        Py_END_ALLOW_THREADS                                                                       \
    } while (0)
#define TWIN(name) static PyObject *twin_##name(PyObject *Py_UNUSED(module), PyObject *args)

/* Arguments. The converters are for PyArg_ParseTuple's "O&". */

struct span {
    const uint8_t *data;
    size_t size;
};

static int refuse(const char *message)
{
    PyErr_SetString(PyExc_ValueError, message);
    return 0;
}

/* Takes bytes only: they cannot change while the GIL is away. */
static int as_span(PyObject *object, struct span *span)
{
    char *data;
    Py_ssize_t size;
    if (PyBytes_AsStringAndSize(object, &data, &size) < 0)
        return 0;
    *span = (struct span){(const uint8_t *)data, size};
    return size <= MAX_TEXT || refuse("over 1 GiB in one piece");
}

static int as_list(PyObject *object, struct list *list)
{
    struct span span;
    if (!as_span(object, &span))
        return 0;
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

/* An array("H"). Called again with NULL, it lets go, which the parser does if it fails later. */
static int as_words(PyObject *object, Py_buffer *view)
{
    if (object && PyObject_GetBuffer(object, view, PyBUF_FORMAT) < 0)
        return 0;
    if (object && view->format && !strcmp(view->format, "H"))
        return Py_CLEANUP_SUPPORTED;
    PyBuffer_Release(view);
    return object ? refuse("not an array of 16-bit numbers") : 0;
}

static size_t word_count(const Py_buffer *view) { return view->len / sizeof(uint16_t); }

static int all_below(const Py_buffer *view, unsigned limit)
{
    const uint16_t *words = view->buf;
    uint16_t over = 0, highest = limit - 1;
    for (size_t i = 0, count = word_count(view); i < count; i++)
        over |= words[i] > highest;
    return !over || refuse("a symbol or selector is out of range");
}

static int selectors_fit(const Py_buffer *selectors, size_t count, const struct model *model)
{
    if (word_count(selectors) != group_count(count))
        return refuse("not one selector for each group");
    return all_below(selectors, model->sets);
}

static int as_classes(PyObject *object, struct model *model)
{
    struct span span;
    if (!as_span(object, &span))
        return 0;
    *model = (struct model){.alphabet = span.size, .classes = span.data};
    for (size_t i = 0; i < span.size; i++)
        if (span.data[i] >= model->class_count)
            model->class_count = span.data[i] + 1;
    return (span.size && span.size <= MAX_ALPHABET && model->class_count <= MAX_CLASSES)
           || refuse("too many symbols or classes");
}

/* Gives the model its tables, end to end in the bytes that it returns. */
static PyObject *attach_tables(struct model *model, PyObject *tables)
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

/* Results. Each is built in bytes from room(), and then cut to size. */

static PyObject *room(size_t size) { return PyBytes_FromStringAndSize(NULL, size + SLACK); }

static void *inside(PyObject *bytes) { return PyBytes_AS_STRING(bytes); }

/* Returns the first `size` bytes, None for corrupt data, or NULL with an exception. */
static PyObject *finish(PyObject *bytes, size_t size, enum status status)
{
    if (status == OK)
        return _PyBytes_Resize(&bytes, size) < 0 ? NULL : bytes;
    Py_DECREF(bytes);
    if (status == NO_MEMORY)
        return PyErr_NoMemory();
    Py_RETURN_NONE;
}

/* As finish(), but returns an array("H") of `count` numbers. */
static PyObject *finish_words(PyObject *bytes, size_t count, enum status status)
{
    if (status != OK)
        return finish(bytes, 0, status);
    PyObject *module = PyImport_ImportModule("array");
    PyObject *words = module ? PyObject_CallMethod(module, "array", "s", "H") : NULL;
    PyObject *view = words ? PyMemoryView_FromMemory(inside(bytes), 2 * count, PyBUF_READ) : NULL;
    PyObject *none = view ? PyObject_CallMethod(words, "frombytes", "(O)", view) : NULL;
    if (!none)
        Py_CLEAR(words);
    Py_XDECREF(none);
    Py_XDECREF(view);
    Py_XDECREF(module);
    Py_DECREF(bytes);
    return words;
}

/* The twins. */

TWIN(bwt)
{
    struct span text;
    PyObject *last;
    if (!PyArg_ParseTuple(args, "O&", as_span, &text) || !(text.size || refuse("no marker"))
        || !(last = room(text.size)))
        return NULL;
    uint32_t row = 0;
    enum status status;
    WITHOUT_GIL(status = bwt(text.data, text.size, inside(last), &row));
    return Py_BuildValue("NI", finish(last, text.size, status), row);
}

TWIN(unbwt)
{
    struct span last;
    Py_ssize_t row;
    PyObject *text;
    if (!PyArg_ParseTuple(args, "O&n", as_span, &last, &row)
        || !((size_t)row < last.size || refuse("no such row")) || !(text = room(last.size)))
        return NULL;
    enum status status;
    WITHOUT_GIL(status = unbwt(last.data, last.size, row, inside(text)));
    return finish(text, last.size - 1, status);
}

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

TWIN(to_symbols)
{
    struct span data;
    int known;
    PyObject *out;
    if (!PyArg_ParseTuple(args, "O&i", as_span, &data, &known)
        || !(out = room(2 * data.size * sizeof(uint16_t))))
        return NULL;
    size_t count;
    WITHOUT_GIL(count = to_symbols(data.data, data.size, known, inside(out)));
    return finish_words(out, count, OK);
}

TWIN(from_symbols)
{
    Py_buffer symbols;
    struct span literals;
    int known, size;
    if (!PyArg_ParseTuple(args, "O&iO&i", as_words, &symbols, &known, as_span, &literals, &size))
        return NULL;
    PyObject *out = size >= 0 || refuse("a negative size") ? room(size) : NULL;
    if (out) {
        enum status status;
        WITHOUT_GIL(status = from_symbols(symbols.buf, word_count(&symbols), known, literals.data,
                                          literals.size, inside(out), size));
        out = finish(out, size, status);
    }
    PyBuffer_Release(&symbols);
    return out;
}

TWIN(code_lengths)
{
    PyObject *given, *items;
    if (!PyArg_ParseTuple(args, "O", &given) || !(items = PySequence_Fast(given, "not a sequence")))
        return NULL;
    uint64_t counts[MAX_ALPHABET];
    uint8_t lengths[MAX_ALPHABET];
    Py_ssize_t alphabet = PySequence_Fast_GET_SIZE(items);
    bool fine = alphabet <= MAX_ALPHABET || refuse("too many symbols");
    for (Py_ssize_t i = 0; fine && i < alphabet; i++) {
        counts[i] = PyLong_AsSize_t(PySequence_Fast_GET_ITEM(items, i));
        fine = counts[i] <= UINT32_MAX - 1 || refuse("a count is out of range");
    }
    Py_DECREF(items);
    if (!fine)
        return NULL;
    code_lengths(counts, alphabet, lengths);
    return PyBytes_FromStringAndSize((char *)lengths, alphabet);
}

TWIN(encode_symbols)
{
    Py_buffer symbols, selectors;
    struct model model;
    PyObject *tables, *out = NULL;
    if (!PyArg_ParseTuple(args, "O&O&O&O", as_words, &symbols, as_words, &selectors, as_classes,
                          &model, &tables))
        return NULL;
    size_t count = word_count(&symbols), size = 0;
    if ((tables = attach_tables(&model, tables)) && all_below(&symbols, model.alphabet)
        && selectors_fit(&selectors, count, &model) && (out = room(2 * count))) {
        enum status status;
        WITHOUT_GIL(
            status = encode_symbols(&model, symbols.buf, count, selectors.buf, inside(out), &size));
        out = finish(out, size, status);
    }
    Py_XDECREF(tables);
    PyBuffer_Release(&symbols);
    PyBuffer_Release(&selectors);
    return out;
}

TWIN(decode_symbols)
{
    struct span data;
    Py_ssize_t count;
    Py_buffer selectors;
    struct model model;
    PyObject *tables, *out = NULL;
    if (!PyArg_ParseTuple(args, "O&nO&O&O", as_span, &data, &count, as_words, &selectors,
                          as_classes, &model, &tables))
        return NULL;
    if ((tables = attach_tables(&model, tables)) && (count >= 0 || refuse("a negative count"))
        && selectors_fit(&selectors, count, &model) && (out = room(count * sizeof(uint16_t)))) {
        size_t used;
        enum status status;
        WITHOUT_GIL(status = decode_symbols(&model, data.data, data.size, selectors.buf,
                                            inside(out), count, &used));
        out = finish_words(out, count, status);
        if (status == OK)
            out = Py_BuildValue("Nn", out, (Py_ssize_t)used);
    }
    Py_XDECREF(tables);
    PyBuffer_Release(&selectors);
    return out;
}

static PyObject *rows_of(const uint32_t *counts, size_t rows, size_t width)
{
    PyObject *all = PyList_New(rows);
    for (size_t r = 0; all && r < rows; r++) {
        PyObject *row = PyList_New(width);
        for (size_t i = 0; row && i < width; i++) {
            PyObject *count = PyLong_FromUnsignedLong(*counts++);
            PyList_SET_ITEM(row, i, count);
            if (!count)
                Py_CLEAR(row);
        }
        PyList_SET_ITEM(all, r, row);
        if (!row)
            Py_CLEAR(all);
    }
    return all;
}

TWIN(tally)
{
    Py_buffer symbols, selectors;
    struct model model;
    int sets;
    if (!PyArg_ParseTuple(args, "O&O&O&i", as_words, &symbols, as_words, &selectors, as_classes,
                          &model, &sets))
        return NULL;
    PyObject *out = NULL;
    model.sets = sets;
    if (((sets >= 1 && sets <= MAX_SETS) || refuse("too many sets"))
        && all_below(&symbols, model.alphabet)
        && selectors_fit(&selectors, word_count(&symbols), &model)) {
        size_t rows = model.sets * model.class_count;
        uint32_t *counts = calloc(rows * model.alphabet, sizeof *counts);
        if (counts)
            WITHOUT_GIL(tally(&model, symbols.buf, word_count(&symbols), selectors.buf, counts));
        out = counts ? rows_of(counts, rows, model.alphabet) : PyErr_NoMemory();
        free(counts);
    }
    PyBuffer_Release(&symbols);
    PyBuffer_Release(&selectors);
    return out;
}

TWIN(select)
{
    Py_buffer symbols;
    struct model model;
    PyObject *costs, *out = NULL;
    unsigned char change_cost;
    if (!PyArg_ParseTuple(args, "O&O&Ob", as_words, &symbols, as_classes, &model, &costs,
                          &change_cost))
        return NULL;
    size_t count = word_count(&symbols), groups = group_count(count);
    if ((costs = attach_tables(&model, costs)) && all_below(&symbols, model.alphabet)
        && (out = room(groups * sizeof(uint16_t)))) {
        enum status status;
        WITHOUT_GIL(status = select_sets(&model, symbols.buf, count, change_cost, inside(out)));
        out = finish_words(out, groups, status);
    }
    Py_XDECREF(costs);
    PyBuffer_Release(&symbols);
    return out;
}

TWIN(steady_heap)
{
    (void)args;
    steady_heap();
    Py_RETURN_NONE;
}

#define ENTRY(name)                                                                                \
    {                                                                                              \
#name, twin_##name, METH_VARARGS, "The C twin of the Python function " #name "."           \
    }

static PyMethodDef methods[] = {
    ENTRY(bwt),
    ENTRY(unbwt),
    ENTRY(scan),
    ENTRY(mtf_runs),
    ENTRY(unmtf_runs),
    ENTRY(to_symbols),
    ENTRY(from_symbols),
    ENTRY(code_lengths),
    ENTRY(encode_symbols),
    ENTRY(decode_symbols),
    ENTRY(tally),
    ENTRY(select),
    ENTRY(steady_heap),
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "_kernel",
    .m_doc = "The hot loops of phasezip.",
    .m_methods = methods,
};

PyMODINIT_FUNC PyInit__kernel(void)
{
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddIntConstant(module, "INTERFACE", INTERFACE) < 0)
        Py_CLEAR(module);
    return module;
}
