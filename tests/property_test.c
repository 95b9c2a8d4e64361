/* Properties of random models: the answer depends neither on how a model is written nor on how it
 * is run. STIFFC_PROPERTY_COUNT sets how many models each property tries, and STIFFC_PROPERTY_SEED
 * the first seed. A model that fails is cut down to the terms that it needs to fail, and printed.
 */
#include "tests/random_model.h"
#include "tests/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    USUAL_COUNT = 12,
    SECONDS_FOR_RUN = 10,
    SECONDS_FOR_MODEL = 60, /* with the runs that cut it down */
    LANES_RARITY = 12       /* the lanes need the system's compiler, so they get fewer models */
};

/* The values are near 1, and each run has the default rtol of 1e-6. The global error of a sound run
 * is some tens of that, and a switch or a pulse that is missed costs a thousand times more. */
static const double MOST_DIFFERENCE = 2e-4;

typedef enum Way {
    SINGLY,
    IN_SWEEP,
    ON_LANES,
    STANDALONE
} Way;

typedef struct Property {
    const char *name;
    unsigned style;
    Way way;
    const char *flags;
} Property;

static const Property properties[] = {{"the order of operands", STYLE_OPERANDS, SINGLY, ""},
                                      {"the order of statements", STYLE_STATEMENTS, SINGLY, ""},
                                      {"the spelling of formulas", STYLE_FORMULAS, SINGLY, ""},
                                      {"the units", STYLE_UNITS, SINGLY, ""},
                                      {"the start time", STYLE_LATE_START, SINGLY, ""},
                                      {"quiet states", STYLE_QUIET_STATES, SINGLY, ""},
                                      {"an algebraic unknown", STYLE_ALGEBRAIC, SINGLY, ""},
                                      {"all those at once", STYLE_EVERYTHING, SINGLY, ""},
                                      {"rosenbrock", 0, SINGLY, "--method rosenbrock"},
                                      {"radau", 0, SINGLY, "--method radau"},
                                      {"bdf", 0, SINGLY, "--method bdf"},
                                      {"a tight tolerance", 0, SINGLY, "--rtol 1e-10"},
                                      {"a sweep", 0, IN_SWEEP, ""},
                                      {"the lanes", STYLE_FORMULAS, ON_LANES, "-O"},
                                      {"standalone C", 0, STANDALONE, ""}};

static long setting(const char *name, long usual)
{
    const char *text = getenv(name);
    return text ? strtol(text, NULL, 10) : usual;
}

/* A sweep starts from another gain, so that what it learns from its first run has to carry over. */
static Result solve(const char *text, Way way, const char *flags)
{
    write_file("m.ode", text);
    if (way == STANDALONE)
        return shell("\"$STIFFC\" m.ode -o model.c && tcc -I. model.c "
                     "\"$SOURCE/tests/programs/last_row.c\" -lm -o model && timeout %d ./model",
                     SECONDS_FOR_RUN);
    if (way == SINGLY)
        return shell("timeout %d \"$STIFFC\" m.ode --final -O0 %s", SECONDS_FOR_RUN, flags);
    return shell("timeout %d \"$STIFFC\" sweep m.ode --vary gain=2,1.5,1 --final %s >table && cat "
                 "table" STATUS_AS_NUMBER,
                 SECONDS_FOR_MODEL, flags);
}

/* How the model breaks the property, or NULL. */
static const char *violation(const RandomModel *model, const Property *property)
{
    const Result plain = solve(model_text(model, 0), SINGLY, "");
    const Result other = solve(model_text(model, property->style), property->way, property->flags);
    if (plain.status || other.status)
        return format(&test_arena, "the %s run ended with status %d: %.300s",
                      plain.status ? "plain" : "other", plain.status ? plain.status : other.status,
                      plain.status ? plain.err : other.err);
    const Rows expected = parse_rows(plain.out), found = parse_rows(other.out);
    for (int i = 0; i < model->states; i++) {
        const char *column = format(&test_arena, "out%d", i);
        const double a = cell(expected, -1, column), b = cell(found, -1, column);
        if (!(fabs(a - b) <= MOST_DIFFERENCE))
            return format(&test_arena, "%s is %.8g, and %.8g in the plain run. %.300s", column, b,
                          a, other.err);
    }
    return NULL;
}

static RandomModel cut_down(RandomModel model, const Property *property)
{
    for (int k = model.term_count - 1; k >= 0; k--) {
        RandomModel smaller = model;
        memmove(&smaller.terms[k], &smaller.terms[k + 1],
                (size_t)(--smaller.term_count - k) * sizeof *smaller.terms);
        if (violation(&smaller, property))
            model = smaller;
    }
    return model;
}

START_TEST(the_answer_stays_the_same)
{
    const Property *property = &properties[_i];
    const bool on_lanes = property->way == ON_LANES;
    const long first = setting("STIFFC_PROPERTY_SEED", 0),
               count = setting("STIFFC_PROPERTY_COUNT", USUAL_COUNT);
    int failures = 0;
    for (long seed = first; seed < first + count; seed += on_lanes ? LANES_RARITY : 1) {
        /* Each property has models of its own. */
        RandomModel model =
            random_model((uint64_t)seed * COUNT_OF(properties) + (uint64_t)_i, on_lanes);
        if (!violation(&model, property))
            continue;
        model = cut_down(model, property);
        fprintf(stderr, "# With %s, for seed %ld, %s\n%s\n", property->name, seed,
                violation(&model, property), model_text(&model, property->style));
        if (property->style)
            fprintf(stderr, "# The plain model is\n%s\n", model_text(&model, 0));
        failures++;
    }
    ck_assert_msg(!failures, "%d models change with %s", failures, property->name);
}
END_TEST

Suite *property_suite(void)
{
    Suite *suite = suite_create("properties");
    TCase *tests = new_case(suite, "properties");
    tcase_set_timeout(tests,
                      SECONDS_FOR_MODEL * (double)setting("STIFFC_PROPERTY_COUNT", USUAL_COUNT));
    add_table_test(tests, the_answer_stays_the_same, properties);
    return suite;
}
