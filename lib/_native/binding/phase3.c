/* The twins of phase 3. */
#include "binding.h"

TWIN(to_symbols)
{
    HELD data = {0};
    int known;
    PyObject *out;
    if (!PyArg_ParseTuple(args, "O&i", as_bytes, &data, &known)
        || !(out = room(2 * data.len * sizeof(uint16_t))))
        return NULL;
    size_t count;
    WITHOUT_GIL(data.len, count = to_symbols(data.buf, data.len, known, inside(out)));
    return finish_words(out, count, OK);
}

TWIN(from_symbols)
{
    HELD symbols = {0}, literals = {0};
    int known, size;
    if (!PyArg_ParseTuple(args, "O&iO&i", as_words, &symbols, &known, as_bytes, &literals, &size))
        return NULL;
    PyObject *out = size >= 0 || refuse("a negative size") ? room(size) : NULL;
    if (out) {
        enum status status;
        WITHOUT_GIL(size, status = from_symbols(symbols.buf, word_count(&symbols), known,
                                                literals.buf, literals.len, inside(out), size));
        out = finish(out, size, status);
    }
    return out;
}

/* Here and in coded_bits(), the counts are copied to a tuple, which no other thread can change. */
TWIN(code_lengths)
{
    PyObject *given, *items;
    if (!PyArg_ParseTuple(args, "O", &given) || !(items = PySequence_Tuple(given)))
        return NULL;
    uint64_t counts[MAX_ALPHABET];
    uint8_t lengths[MAX_ALPHABET];
    Py_ssize_t alphabet = PyTuple_GET_SIZE(items);
    bool fine = alphabet <= MAX_ALPHABET || refuse("too many symbols");
    for (Py_ssize_t i = 0; fine && i < alphabet; i++) {
        counts[i] = PyLong_AsSize_t(PyTuple_GET_ITEM(items, i));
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
    HELD symbols = {0}, selectors = {0};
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
    return out;
}

TWIN(decode_symbols)
{
    HELD data = {0};
    Py_ssize_t count;
    HELD selectors = {0};
    struct model model;
    PyObject *tables, *out = NULL;
    if (!PyArg_ParseTuple(args, "O&nO&O&O", as_bytes, &data, &count, as_words, &selectors,
                          as_classes, &model, &tables))
        return NULL;
    if ((tables = attach_tables(&model, tables)) && (count >= 0 || refuse("a negative count"))
        && selectors_fit(&selectors, count, &model) && (out = room(count * sizeof(uint16_t)))) {
        size_t used;
        enum status status;
        WITHOUT_GIL(count, status = decode_symbols(&model, data.buf, data.len, selectors.buf,
                                                   inside(out), count, &used));
        out = finish_words(out, count, status);
        if (status == OK)
            out = Py_BuildValue("Nn", out, (Py_ssize_t)used);
    }
    Py_XDECREF(tables);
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
    HELD symbols = {0}, selectors = {0};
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
    HELD lengths = {0};
    if (!PyArg_ParseTuple(args, "OO&", &counts, as_bytes, &lengths)
        || !(counts = PySequence_Tuple(counts)))
        return NULL;
    const uint8_t *length = lengths.buf;
    uint64_t bits = 0;
    for (Py_ssize_t i = 0; i < MIN(lengths.len, PyTuple_GET_SIZE(counts)); i++)
        bits += PyLong_AsSize_t(PyTuple_GET_ITEM(counts, i)) * length[i];
    Py_DECREF(counts);
    return PyErr_Occurred() ? NULL : PyLong_FromUnsignedLongLong(bits);
}

TWIN(encode_column)
{
    HELD plain = {0};
    int most;
    PyObject *out;
    if (!PyArg_ParseTuple(args, "O&i", as_bytes, &plain, &most)
        || !((most >= 0 && plain.len <= MAX_PLAIN) || refuse("a size is out of range"))
        || !(out = room((size_t)most + 2 * CODER_MARGIN)))
        return NULL;
    size_t size = most;
    enum status status;
    WITHOUT_GIL(plain.len, status = encode_column(span_of(&plain), inside(out), &size));
    return finish(out, size, status);
}

TWIN(decode_column)
{
    HELD coded = {0};
    int size, most_pairs;
    PyObject *out;
    if (!PyArg_ParseTuple(args, "O&ii", as_bytes, &coded, &size, &most_pairs)
        || !((size >= 0 && size <= MAX_PLAIN && most_pairs >= 0)
             || refuse("a size is out of range"))
        || !(out = room(size)))
        return NULL;
    enum status status;
    WITHOUT_GIL(size, status = decode_column(span_of(&coded), inside(out), size, most_pairs));
    return finish(out, size, status);
}

TWIN(to_deltas)
{
    HELD table = {0};
    PyObject *out;
    if (!PyArg_ParseTuple(args, "O&", as_bytes, &table) || !(out = room(table.len + 1)))
        return NULL;
    return finish(out, to_deltas(table.buf, table.len, inside(out)), OK);
}

TWIN(from_deltas)
{
    HELD deltas = {0};
    int width;
    PyObject *out;
    if (!PyArg_ParseTuple(args, "O&i", as_bytes, &deltas, &width)
        || !(width >= 0 || refuse("a negative width")) || !(out = room(width)))
        return NULL;
    return finish(out, width, from_deltas(deltas.buf, deltas.len, inside(out), width));
}

TWIN(select)
{
    HELD symbols = {0};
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
    return out;
}

TWIN(single_errors)
{
    uint32_t syndrome;
    Py_ssize_t index;
    if (!PyArg_ParseTuple(args, "In", &syndrome, &index))
        return NULL;
    PyObject *found = PyList_New(0);
    while (found && index > 0) {
        index -= back_to_a_byte(&syndrome, index);
        if (syndrome < 256) {
            PyObject *error = Py_BuildValue("nI", index, syndrome);
            if (!error || PyList_Append(found, error) < 0)
                Py_CLEAR(found);
            Py_XDECREF(error);
        }
    }
    return found;
}

PyMethodDef phase3_twins[] = {
    ENTRY(estimate_costs), ENTRY(coded_bits),
    ENTRY(to_deltas),       ENTRY(encode_column),
    ENTRY(decode_column),  ENTRY(from_deltas),
    ENTRY(to_symbols),     ENTRY(from_symbols),
    ENTRY(code_lengths),   ENTRY(encode_symbols),
    ENTRY(decode_symbols), ENTRY(tally),
    ENTRY(select),         ENTRY(single_errors),
    {0},
};
