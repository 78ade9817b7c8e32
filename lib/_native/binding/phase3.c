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
    WITHOUT_GIL(data.size, count = to_symbols(data.data, data.size, known, inside(out)));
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
        WITHOUT_GIL(size, status = from_symbols(symbols.buf, word_count(&symbols), known,
                                                literals.data, literals.size, inside(out), size));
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
        WITHOUT_GIL(count, status = encode_symbols(&model, symbols.buf, count, selectors.buf,
                                                   inside(out), &size));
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
        WITHOUT_GIL(count, status = decode_symbols(&model, data.data, data.size, selectors.buf,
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

/* Returns the counts, in the shape of the tables, for the arguments that tally() takes. */
static uint32_t *counts_for(PyObject *args, struct model *model)
{
    Py_buffer symbols, selectors;
    int sets;
    if (!PyArg_ParseTuple(args, "O&O&O&i", as_words, &symbols, as_words, &selectors, as_classes,
                          model, &sets))
        return NULL;
    uint32_t *counts = NULL;
    size_t count = word_count(&symbols);
    model->sets = sets;
    if (((sets >= 1 && sets <= MAX_SETS) || refuse("too many sets"))
        && all_below(&symbols, model->alphabet) && selectors_fit(&selectors, count, model)) {
        if ((counts = calloc(sets * model->class_count * model->alphabet, sizeof *counts)))
            WITHOUT_GIL(count, tally(model, symbols.buf, count, selectors.buf, counts));
        else
            PyErr_NoMemory();
    }
    PyBuffer_Release(&symbols);
    PyBuffer_Release(&selectors);
    return counts;
}

TWIN(tally)
{
    struct model model;
    uint32_t *counts = counts_for(args, &model);
    PyObject *out = counts ? rows_of(counts, model.sets * model.class_count, model.alphabet) : NULL;
    free(counts);
    return out;
}

TWIN(estimate_costs)
{
    struct model model;
    uint32_t *counts = counts_for(args, &model);
    size_t size = counts ? model.sets * model.class_count * model.alphabet : 0;
    PyObject *out = counts ? room(size) : NULL;
    if (out) {
        WITHOUT_GIL(size, estimate_costs(&model, counts, inside(out)));
        out = finish(out, size, OK);
    }
    free(counts);
    return out;
}

TWIN(coded_bits)
{
    PyObject *counts;
    struct span lengths;
    if (!PyArg_ParseTuple(args, "O!O&", &PyList_Type, &counts, as_span, &lengths))
        return NULL;
    uint64_t bits = 0;
    for (size_t i = 0; i < MIN(lengths.size, (size_t)PyList_GET_SIZE(counts)); i++)
        bits += PyLong_AsSize_t(PyList_GET_ITEM(counts, i)) * lengths.data[i];
    return PyErr_Occurred() ? NULL : PyLong_FromUnsignedLongLong(bits);
}

TWIN(encode_column)
{
    struct span plain;
    int most;
    PyObject *out;
    if (!PyArg_ParseTuple(args, "O&i", as_span, &plain, &most)
        || !((most >= 0 && plain.size <= MAX_PLAIN) || refuse("a size is out of range"))
        || !(out = room((size_t)most + 2 * CODER_MARGIN)))
        return NULL;
    size_t size = most;
    enum status status;
    WITHOUT_GIL(plain.size, status = encode_column(plain, inside(out), &size));
    return finish(out, size, status);
}

TWIN(decode_column)
{
    struct span coded;
    int size, most_pairs;
    PyObject *out;
    if (!PyArg_ParseTuple(args, "O&ii", as_span, &coded, &size, &most_pairs)
        || !((size >= 0 && size <= MAX_PLAIN && most_pairs >= 0)
             || refuse("a size is out of range"))
        || !(out = room(size)))
        return NULL;
    enum status status;
    WITHOUT_GIL(size, status = decode_column(coded, inside(out), size, most_pairs));
    return finish(out, size, status);
}

TWIN(to_steps)
{
    struct span table;
    PyObject *out;
    if (!PyArg_ParseTuple(args, "O&", as_span, &table) || !(out = room(table.size + 1)))
        return NULL;
    return finish(out, to_steps(table.data, table.size, inside(out)), OK);
}

TWIN(from_steps)
{
    struct span steps;
    int width;
    PyObject *out;
    if (!PyArg_ParseTuple(args, "O&i", as_span, &steps, &width)
        || !(width >= 0 || refuse("a negative width")) || !(out = room(width)))
        return NULL;
    return finish(out, width, from_steps(steps.data, steps.size, inside(out), width));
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
        WITHOUT_GIL(count,
                    status = select_sets(&model, symbols.buf, count, change_cost, inside(out)));
        out = finish_words(out, groups, status);
    }
    Py_XDECREF(costs);
    PyBuffer_Release(&symbols);
    return out;
}

PyMethodDef phase3_twins[] = {
    ENTRY(estimate_costs), ENTRY(coded_bits),
    ENTRY(to_steps),       ENTRY(encode_column),
    ENTRY(decode_column),  ENTRY(from_steps),
    ENTRY(to_symbols),     ENTRY(from_symbols),
    ENTRY(code_lengths),   ENTRY(encode_symbols),
    ENTRY(decode_symbols), ENTRY(tally),
    ENTRY(select),         {0},
};
