#include "proto/format/table/lookalikes.h"

#include <math.h>

#include "proto/format/table/line.h"

static bool is_whole(double value)
{
    return value == floor(value);
}

static bool refuse(const proto_review *r, const char *likeness, const char *cure)
{
    return proto_fail_place(r->reading, r->notes->first_line, r->layout->margin, "ambiguous_file",
                            "the table looks like %s. %s, or set format=csv to read it as it stands.", likeness, cure);
}

/* Rows, columns and entries, then a row, a column and a value on each line. */
static bool is_bare_matrix_market(const proto_view *v)
{
    bool lists = v->length == 3 && v->lines >= 5 && proto_view_entry(v, 0, 2) == (double)(v->lines - 1);
    for (size_t line = 0; lists && line < v->lines; line++) {
        for (size_t side = 0; side < 2; side++) {
            double index = proto_view_entry(v, line, side);
            lists &= index >= 1 && index <= proto_view_entry(v, 0, side) && is_whole(index);
        }
    }
    return lists;
}

/* A line of sizes is as wide as the rows only if there are two columns. Under it may stand one matrix for each player.
 */
static bool opens_with_sizes(const proto_review *r)
{
    const proto_view *v = &r->rows;
    double below = (double)(v->lines - 1);
    return r->notes->first_line == 1 && v->length == 2 && v->values[1] == 2 && v->values[0] > 1 &&
           (v->values[0] == below || (r->notes->has_gaps && 2 * v->values[0] == below));
}

/* Whether each row is two indices and a value, in the order of index `major` and then of the other. */
static bool lists_entries(const proto_view *v, size_t major)
{
    bool lists = v->length == 3 && v->lines >= 4;
    for (size_t line = 0; lists && line < v->lines; line++) {
        double outer = proto_view_entry(v, line, major);
        double inner = proto_view_entry(v, line, !major);
        lists = outer >= 0 && inner >= 0 && is_whole(outer) && is_whole(inner);
        if (lists && line > 0 && outer <= proto_view_entry(v, line - 1, major))
            lists = outer == proto_view_entry(v, line - 1, major) && inner > proto_view_entry(v, line - 1, !major);
    }
    return lists;
}

/* Whether such a list has every pair of two or more of each index. */
static bool fills_grid(const proto_view *v, size_t major)
{
    size_t run = 1;
    while (run < v->lines && proto_view_entry(v, run, major) == v->values[major])
        run++;
    bool fills = run > 1 && run < v->lines && v->lines % run == 0;
    for (size_t line = run; fills && line < v->lines; line++)
        fills = proto_view_entry(v, line, !major) == proto_view_entry(v, line - run, !major);
    return fills;
}

static bool review_list(const proto_review *r)
{
    for (size_t major = 0; major < 2; major++) {
        if (!lists_entries(&r->rows, major))
            continue;
        if (fills_grid(&r->rows, major) && !r->reading->options.storing)
            return refuse(r, "a list of entries, each with its row and column",
                          "Pivot it into a matrix, send it as Matrix Market");
        if (r->rows.lines >= 6 || r->layout->has_header || fills_grid(&r->rows, major)) {
            proto_warn(r->reading, "The table was read as a matrix of three columns. If it lists entries by row and "
                                   "column, pivot it or send it as Matrix Market.");
            break;
        }
    }
    return true;
}

/* Whether the lower half, as it is or transposed, and the upper add up to a constant. */
static bool halves_balance(const proto_view *v, bool transposed)
{
    size_t half = v->lines / 2;
    double sum = v->values[0] + proto_view_entry(v, half, 0);
    bool balance = !transposed || half == v->length;
    for (size_t i = 0; balance && i < half; i++) {
        for (size_t j = 0; j < v->length; j++) {
            double upper = proto_view_entry(v, i, j);
            double lower = transposed ? proto_view_entry(v, half + j, i) : proto_view_entry(v, half + i, j);
            balance &= fabs(upper + lower - sum) <= 1e-9 * (fabs(upper) + fabs(lower));
        }
    }
    return balance;
}

static bool stacks_two_players(const proto_review *r)
{
    const proto_view *v = &r->rows;
    return r->notes->rows_above_gap > 1 && 2 * r->notes->rows_above_gap == v->lines && v->length > 1 &&
           (halves_balance(v, false) || halves_balance(v, true));
}

/* One column with decimal commas reads as two of whole numbers, and a first cell of -0 gives it away. */
static bool halves_numbers(const proto_view *v)
{
    bool whole = v->length == 2;
    bool minus_zero = false;
    for (size_t line = 0; whole && line < v->lines; line++) {
        double left = proto_view_entry(v, line, 0);
        double right = proto_view_entry(v, line, 1);
        whole = is_whole(left) && is_whole(right) && !signbit(right);
        minus_zero |= left == 0 && signbit(left);
    }
    return whole && minus_zero;
}

bool proto_review_lookalikes(const proto_review *r)
{
    const proto_file_options *options = &r->reading->options;
    const proto_layout *layout = r->layout;
    if (layout->delimiter == ',' && !options->delimiter && r->notes->first_row_is_digits && halves_numbers(&r->rows))
        proto_warn(r->reading,
                   "The table was read as two columns. If it is one, with decimal commas, set decimal=comma.");
    if (!options->format_is_guessed || options->is_svm || layout->origin.classes != PROTO_NO_COLUMN)
        return true;
    bool named = layout->origin.names != PROTO_NO_COLUMN;
    bool bare = layout->delimiter == ' ' && !layout->has_header && !named && r->notes->first_row_is_digits;
    if (bare && is_bare_matrix_market(&r->rows))
        return refuse(r, "Matrix Market without its first line", "Add `%%MatrixMarket matrix coordinate real general`");
    if (bare && opens_with_sizes(r))
        return refuse(r, "a matrix under a line with its size", "Set skip_lines=1 to pass over that line");
    if (stacks_two_players(r))
        return refuse(r, "a matrix for each player, one under the other", "Send the row player's alone");
    return named || review_list(r);
}
