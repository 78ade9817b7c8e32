/* The twins of phase 3. */
#include "binding.h"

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

PyMethodDef phase3_twins[] = {
    ENTRY(to_symbols),     ENTRY(from_symbols), ENTRY(code_lengths), ENTRY(encode_symbols),
    ENTRY(decode_symbols), ENTRY(tally),        ENTRY(select),       {NULL},
};
