/* Seeded games for the tests of the paper's methods, with a proof that shares no code with the library. */
#ifndef SADDLE_TESTS_PAPER_GAME_H
#define SADDLE_TESTS_PAPER_GAME_H

#include "tests/unit/core/sample.h"

#define assert_at_most(value, limit) paper_check_at_most((value), (limit), #value, __FILE__, __LINE__)

typedef enum paper_kind {
    PAPER_SIMPLICES,
    PAPER_BALL,
    PAPER_SVM,
    PAPER_SOFT_SVM,
    PAPER_KINDS
} paper_kind;

enum {
    PAPER_MOST = 48 /* rows, and columns */
};

/* It points into itself. */
typedef struct paper_game {
    saddle_problem problem;
    saddle_matrix matrix;
    saddle_oracle oracle;
    double values[PAPER_MOST * PAPER_MOST];
    int8_t labels[PAPER_MOST];
} paper_game;

/* Entries are uniform in [-1, 1]. Every third of an SVM's points is positive, and shifted. */
void paper_game_init(paper_game *g, paper_kind kind, size_t m, size_t n, uint64_t seed);

/* Hides the matrix behind an oracle with no bound, which fails the test on a query that it should not get. */
void paper_game_hide(paper_game *g, bool strategies_only);

/* Checks that the result's strategies are feasible, and gives their gap. */
double paper_game_gap(const paper_game *g, const saddle_result *result);

/* The Lipschitz constant of the game's operator, and the range of r on each side. */
double paper_game_lipschitz(const paper_game *g);
double paper_game_x_range(const paper_game *g);
double paper_game_y_range(const paper_game *g);

void paper_check_at_most(double value, double limit, const char *text, const char *file, int line);

#endif
