#include "proto/format/table/doubts.h"

#include <math.h>

#include "proto/format/scan.h"
#include "proto/labels.h"

/* The matrix seen by rows, or by columns: entry (i, j) is values[i * across + j * along]. */
typedef struct view {
    const double *values;
    size_t lines, length, across, along;
    const char *noun, *option;
} view;

static double entry(const view *v, size_t line, size_t place)
{
    return v->values[line * v->across + place * v->along];
}

static bool steps_by_one(const view *v, size_t line)
{
    for (size_t place = 1; place < v->length; place++)
        if (entry(v, line, place) != entry(v, line, place - 1) + 1)
            return false;
    return true;
}

static bool refuse(proto_reading *reading, size_t line, size_t column)
{
    reading->error->line = line;
    reading->error->column = column;
    return false;
}

/* pandas numbers its rows and columns from 0, and leaves no corner if only one of the two is written. Small games of
 * whole numbers can start 0, 1, 2 by chance, so it takes a second sign to refuse. */
static bool weigh_count(proto_reading *reading, const view *v, const proto_table_notes *notes, size_t column)
{
    double first = entry(v, 0, 0);
    if (v->lines < 2 || (first != 0 && first != 1) || !steps_by_one(v, 0))
        return true;
    if (v->length > 1 ? steps_by_one(v, 1) : first != 0 || entry(v, 1, 0) == floor(entry(v, 1, 0)))
        return true;
    bool square_without = v->lines == v->length + 1;
    if ((notes->second_row_has_marks && v->length >= 3) || (square_without && v->length >= 5) || v->length >= 20) {
        proto_fail(reading->error, 422, "ambiguous_file",
                   "Line %zu: the first %s counts %g, %g, %g and so on, so it may number the others and hold no "
                   "entries. Set %s=true to read it as labels, or %s=false to read it as entries.",
                   notes->first_line, v->noun, first, first + 1, first + 2, v->option, v->option);
        return refuse(reading, notes->first_line, column);
    }
    if (v->length != 2 || notes->second_row_has_marks || (square_without && first == 0))
        proto_warn(reading, "The first %s counts up from %g, and was read as entries. If it is labels, set %s=true.",
                   v->noun, first, v->option);
    return true;
}

bool proto_names_total(const char *at, const char *end)
{
    static const char *const words[] = {
        "Total",      "Totals",         "Grand Total", "Sum",   "All",    "Mean",   "Average", "Row min", "Row minimum",
        "Column max", "Column maximum", "Gesamt",      "Summe", "Totale", "Totaal", "Somme",   "Suma",    NULL};
    return proto_word_index(at, end, words) >= 0;
}

static bool last_line_sums(const view *v)
{
    for (size_t place = 0; place < v->length; place++) {
        double sum = 0;
        double size = 0;
        for (size_t line = 0; line + 1 < v->lines; line++) {
            sum += entry(v, line, place);
            size += fabs(entry(v, line, place));
        }
        double last = entry(v, v->lines - 1, place);
        if (fmin(fabs(last - sum), fabs(last * (double)(v->lines - 1) - sum)) > 0.01 * size)
            return false;
    }
    return true;
}

static bool weigh_total(proto_reading *reading, const view *v, const char *option, size_t line, size_t column)
{
    if (v->lines < 3 || !last_line_sums(v)) {
        proto_warn(reading, "The last %s is named like a total, but was read as entries. If it is one, delete it.",
                   v->noun);
        return true;
    }
    proto_fail(reading->error, 422, "ambiguous_file",
               "Line %zu: the last %s is the total or the mean of the others, which would change the game. Delete it, "
               "or set %s=true to keep it.",
               line, v->noun, option);
    return refuse(reading, line, column);
}

static bool last_heading_is_total(const proto_matrix *matrix)
{
    const char *list = proto_matrix_json(matrix, PROTO_PART_COLUMN_LABELS);
    if (!list)
        return false;
    const char *end = list + strlen(list) - strlen("\"]");
    const char *quote = memrchr(list, '"', (size_t)(end - list));
    return quote && proto_names_total(quote + 1, end);
}

/* One column with decimal commas reads as two of whole numbers, and a first cell of -0 gives it away. */
static bool halves_numbers(const view *v)
{
    bool whole = v->length == 2;
    bool minus_zero = false;
    for (size_t line = 0; whole && line < v->lines; line++) {
        double left = entry(v, line, 0);
        double right = entry(v, line, 1);
        whole = left == floor(left) && right == floor(right) && !signbit(right);
        minus_zero |= left == 0 && signbit(left);
    }
    return whole && minus_zero;
}

/* Matrix Market without its banner: rows, columns and entries, then a row, a column and a value on each line. */
static bool lists_entries(const view *v)
{
    bool lists = v->length == 3 && v->lines >= 5 && entry(v, 0, 2) == (double)(v->lines - 1);
    for (size_t line = 0; lists && line < v->lines; line++)
        for (size_t side = 0; side < 2; side++)
            lists &= entry(v, line, side) >= 1 && entry(v, line, side) <= entry(v, 0, side) &&
                     entry(v, line, side) == floor(entry(v, line, side));
    return lists;
}

/* pandas gives this heading to the row numbers of a file that it has read and written again. */
static bool check_no_old_index(proto_reading *reading, const proto_table_notes *notes)
{
    size_t column = 0;
    if (!proto_labels_find(proto_matrix_json(reading->matrix, PROTO_PART_COLUMN_LABELS), "Unnamed: 0", &column))
        return true;
    proto_fail(reading->error, 422, "ambiguous_file",
               "The column `Unnamed: 0` looks like row numbers that pandas saved earlier. Delete it, or set "
               "header=true to read it as entries.");
    return refuse(reading, notes->first_line, column + 2);
}

bool proto_weigh_doubts(proto_reading *reading, const proto_layout *layout, const proto_table_notes *notes)
{
    const proto_matrix *matrix = reading->matrix;
    const double *values = proto_matrix_entries(matrix).values;
    view rows = {values, matrix->rows, matrix->columns, matrix->columns, 1, "row", "header"};
    view columns = {values, matrix->columns, matrix->rows, 1, matrix->columns, "column", "row_names"};
    bool header_guessed = reading->options.header == PROTO_GUESS;
    bool names_guessed = reading->options.row_names == PROTO_GUESS;
    bool bare = header_guessed && !layout->has_header;
    if (bare && layout->delimiter == ' ' && reading->options.format_is_guessed && lists_entries(&rows)) {
        proto_fail(reading->error, 422, "ambiguous_file",
                   "The table looks like Matrix Market without its first line. Add `%%%%MatrixMarket matrix coordinate "
                   "real general`, or set format=csv.");
        return refuse(reading, notes->first_line, 1);
    }
    if (layout->delimiter == ',' && !reading->options.delimiter && notes->first_row_is_digits && halves_numbers(&rows))
        proto_warn(reading, "The table was read as two columns. If it is one, with decimal commas, set decimal=comma.");
    if (header_guessed && !check_no_old_index(reading, notes))
        return false;
    if (bare && notes->first_row_is_digits && !weigh_count(reading, &rows, notes, layout->margin + 1))
        return false;
    if (names_guessed && layout->origin.names == PROTO_NO_COLUMN && notes->first_column_is_digits &&
        !weigh_count(reading, &columns, notes, layout->margin + 1))
        return false;
    if (names_guessed && notes->last_line && !weigh_total(reading, &rows, "row_names", notes->last_line, 1))
        return false;
    return !header_guessed || layout->origin.classes != PROTO_NO_COLUMN || !last_heading_is_total(matrix) ||
           weigh_total(reading, &columns, "header", notes->first_line, layout->margin + layout->width);
}
