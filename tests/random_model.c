/* Makes the models of random_model.h, and writes them out. Every state decays, the couplings are
 * too weak to undo that, and a relay only pushes towards its threshold. So nearby solutions draw
 * together, and two answers that differ by far more than the tolerance show a fault. */
#include "tests/random_model.h"

#include "tests/support.h"

static const double DURATION = 4;

/* The slopes of all the couplings in one equation add up to less than its decay. */
static const double MOST_COUPLING = 0.3;

/* Steele, Lea and Flood's SplitMix64, which gives unrelated numbers even for adjacent seeds. */
static uint64_t next_bits(uint64_t *state)
{
    uint64_t z = *state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}

static int pick(uint64_t *state, int count)
{
    return (int)(next_bits(state) % (uint64_t)count);
}

/* In steps of a thousandth, so that a model that fails is easy to read. */
static double between(uint64_t *state, double low, double high)
{
    return round(1000 * low + (high - low) * pick(state, 1001)) / 1000;
}

RandomModel random_model(uint64_t seed, bool for_lanes)
{
    RandomModel model = {.choices = next_bits(&seed)};
    model.states = 2 + pick(&seed, MOST_STATES - 1);
    model.term_count = 3 + pick(&seed, MOST_TERMS - 2);
    for (int i = 0; i < model.states; i++) {
        model.start[i] = between(&seed, -1, 1);
        model.speed[i] = pick(&seed, 4) ? between(&seed, 0.3, 1.5) : pow(10, 2 + pick(&seed, 4));
    }
    for (int k = 0; k < model.term_count; k++) {
        Term *term = &model.terms[k];
        term->kind = (TermKind)pick(&seed, TERM_KINDS);
        if (for_lanes && term->kind >= TERM_RELAY && term->kind <= TERM_ROOT)
            term->kind = term->kind == TERM_ROOT ? TERM_DOSE : TERM_KINK;
        term->row = pick(&seed, model.states);
        term->source = pick(&seed, model.states);
        term->size = between(&seed, 0.2, 1);
        term->size *= pick(&seed, 2) ? 1 : -1;
        term->level = between(&seed, -0.5, 0.5);
        term->time = between(&seed, 0.1, 0.9) * DURATION;
        term->width = pow(10, -1 - pick(&seed, 3));
        term->choices = next_bits(&seed);
    }
    return model;
}

typedef struct Writer {
    unsigned style;
    uint64_t choices;
    const char *time, *state[MOST_STATES]; /* each as a formula in the plain units */
    double time_unit, unit[MOST_STATES];
    VECTOR(const char *) statements;
} Writer;

#define TEXT(...) format(&test_arena, __VA_ARGS__)
#define STATE(writer, ...) PUSH(&test_arena, (writer)->statements, TEXT(__VA_ARGS__))

/* The plain choice is 0. A number is drawn in any style, so that styles do not disturb each other.
 */
static int choose(Writer *writer, unsigned style, int count)
{
    const int choice = pick(&writer->choices, count);
    return writer->style & style ? choice : 0;
}

static const char *commuted(Writer *writer, const char *a, const char *op, const char *b)
{
    return choose(writer, STYLE_OPERANDS, 2) ? TEXT("%s%s%s", b, op, a) : TEXT("%s%s%s", a, op, b);
}

static const char *above(Writer *writer, const char *x, double level)
{
    return choose(writer, STYLE_OPERANDS, 2) ? TEXT("%g < %s", level, x)
                                             : TEXT("%s > %g", x, level);
}

static const char *step_of(Writer *writer, const char *x, double level)
{
    const char *test = above(writer, x, level);
    const char *const forms[] = {
        TEXT("(%s)", test), TEXT("heav(%s - %g)", x, level), TEXT("(if(%s)then(1)else(0))", test),
        TEXT("(1 + sign(%s - %g))/2", x, level), TEXT("(1 - heav(%g - %s))", level, x)};
    return forms[choose(writer, STYLE_FORMULAS, COUNT_OF(forms))];
}

static const char *sign_of(Writer *writer, const char *x, double level)
{
    const char *step = step_of(writer, x, level);
    const char *const forms[] = {TEXT("sign(%s - %g)", x, level), TEXT("(2*%s - 1)", step),
                                 TEXT("(-sign(%g - %s))", level, x),
                                 TEXT("((%s > %g) - (%s < %g))", x, level, x, level)};
    return forms[choose(writer, STYLE_FORMULAS, COUNT_OF(forms))];
}

/* The greater of x and the level. */
static const char *kink_of(Writer *writer, const char *x, double level)
{
    const char *operands = commuted(writer, x, ", ", TEXT("%g", level));
    const char *test = above(writer, x, level);
    const char *const forms[] = {TEXT("max(%s)", operands), TEXT("(-min(-%s, -(%g)))", x, level),
                                 TEXT("(%s + %g + abs(%s - %g))/2", x, level, x, level),
                                 TEXT("(if(%s)then(%s)else(%g))", test, x, level),
                                 TEXT("(%g + (%s - %g)*(%s))", level, x, level, test)};
    return forms[choose(writer, STYLE_FORMULAS, COUNT_OF(forms))];
}

static const char *tanh_of(Writer *writer, const char *x)
{
    const char *const forms[] = {TEXT("tanh(%s)", x), TEXT("(1 - 2/(1 + exp(2*%s)))", x),
                                 TEXT("sinh(%s)/cosh(%s)", x, x)};
    return forms[choose(writer, STYLE_FORMULAS, COUNT_OF(forms))];
}

/* Its area is near 1, however narrow it is. */
static const char *pulse_of(Writer *writer, const Term *term)
{
    const char *u = TEXT("((%s - %g)/%g)", writer->time, term->time, term->width);
    const char *const shapes[][3] = {
        {TEXT("exp(-%s^2)", u), TEXT("exp(-%s*%s)", u, u), TEXT("exp(-%s^2/2)^2", u)},
        {TEXT("1/cosh(%s)^2", u), TEXT("(1 - tanh(%s)^2)", u),
         TEXT("(1 - tanh(%s))*(1 + tanh(%s))", u, u)},
        {TEXT("1/(1 + %s^2)^2", u), TEXT("(1 + %s*%s)^(-2)", u, u),
         TEXT("1/(1 + 2*%s^2 + %s^4)", u, u)}};
    const int shape = pick(&writer->choices, COUNT_OF(shapes));
    return TEXT("%s/%g", shapes[shape][choose(writer, STYLE_FORMULAS, 3)], 2 * term->width);
}

static const char *root_of(Writer *writer, int k, const char *x)
{
    const double unit = pow(1e3, (choose(writer, STYLE_UNITS, 5) + 2) % 5 - 2);
    const char *w = unit == 1 ? TEXT("w%d", k) : TEXT("(w%d/%g)", k, unit);
    const char *sum = commuted(writer, w, " + ", TEXT("%s^3", w));
    const char *const forms[] = {TEXT("0 = %s - %s", sum, x), TEXT("0 = %s - (%s)", x, sum),
                                 TEXT("%s*(1 + %s*%s) = %s", w, w, w, x),
                                 TEXT("0 = %s - %s/(1 + %s^2)", w, x, w)};
    STATE(writer, "var w%d", k);
    STATE(writer, "%s", forms[choose(writer, STYLE_FORMULAS, COUNT_OF(forms))]);
    return w;
}

/* Adds the statements that the term needs, and returns its formula, or NULL for an event. */
static const char *write_term(Writer *writer, const Term *term, int k)
{
    const char *own = writer->state[term->row], *source = writer->state[term->source],
               *shape = NULL;
    const char *kick =
        TEXT("x%d = x%d + %g", term->row, term->row, term->size * writer->unit[term->row]);
    double size = term->size;
    writer->choices = term->choices;
    switch (term->kind) {
    case TERM_FORCING:
        shape = TEXT("sin(%g*%s)", term->time, writer->time);
        break;
    case TERM_PULSE:
        shape = pulse_of(writer, term);
        break;
    case TERM_STEP:
        shape = step_of(writer, writer->time, term->time);
        break;
    case TERM_RELAY:
        size = -fabs(size);
        shape = sign_of(writer, own, term->level);
        break;
    case TERM_GATED_RELAY: {
        const char *high = above(writer, own, term->level);
        const char *late = above(writer, writer->time, term->time);
        const int is_product = choose(writer, STYLE_FORMULAS, 2);
        size = -2 * fabs(size);
        shape = TEXT("(%s)", commuted(writer, TEXT("(%s)", high), is_product ? "*" : " & ",
                                      TEXT("(%s)", late)));
        break;
    }
    case TERM_DOSE:
        STATE(writer, "when %s { %s }", above(writer, writer->time, term->time), kick);
        return NULL;
    case TERM_RESET:
        STATE(writer, "r%d' = (1 + 0.3*%s)/%g", k, tanh_of(writer, source), writer->time_unit);
        STATE(writer, "when %s { r%d = 0; %s }",
              above(writer, TEXT("r%d", k), 0.5 + term->time / DURATION), k, kick);
        return NULL;
    default:
        size *= MOST_COUPLING;
        shape = term->kind == TERM_KINK   ? kink_of(writer, source, term->level)
                : term->kind == TERM_ROOT ? root_of(writer, k, source)
                                          : tanh_of(writer, source);
    }
    return commuted(writer, TEXT("(%g)", size), "*", shape);
}

static void write_state(Writer *writer, const RandomModel *model, int i)
{
    const char *sum = TEXT("(-gain*%s)", writer->state[i]);
    for (int k = 0; k < model->term_count; k++) {
        const char *term =
            model->terms[k].row == i ? write_term(writer, &model->terms[k], k) : NULL;
        sum = term ? commuted(writer, sum, " + ", term) : sum;
    }
    const double rate = model->speed[i] * writer->unit[i] / writer->time_unit;
    writer->choices = model->choices + (uint64_t)i + 1;
    if (choose(writer, STYLE_FORMULAS, 3) == 2)
        STATE(writer, "x%d'/%g = %s", i, rate, sum);
    else
        STATE(writer, "x%d' = %g*(%s)", i, rate, sum);
    STATE(writer, "init x%d = %g", i, model->start[i] * writer->unit[i]);
    STATE(writer, "aux out%d = %s", i, writer->state[i]);
}

const char *model_text(const RandomModel *model, unsigned style)
{
    static const double time_units[] = {1, 1e-9, 1e-3, 1e6}, starts[] = {0, -50, 1e3, 1e5};
    static const double units[] = {1, 1e-6, 1e-3, 1e4, 1e9};
    static const int quiet_counts[] = {1, 35, 120, 400};
    Writer writer = {.style = style, .choices = model->choices};
    writer.time_unit = time_units[choose(&writer, STYLE_UNITS, COUNT_OF(time_units))];
    const double t0 = starts[choose(&writer, STYLE_LATE_START, 3) + !!(style & STYLE_LATE_START)];
    writer.time = writer.time_unit == 1 ? "t" : TEXT("(t/%g)", writer.time_unit);
    writer.time = t0 == 0 ? writer.time : TEXT("(%s - %g)", writer.time, t0);
    STATE(&writer, "par gain = 1");
    STATE(&writer, "@ t0 = %g, total = %g", t0 * writer.time_unit, DURATION * writer.time_unit);

    const int quiet = quiet_counts[choose(&writer, STYLE_QUIET_STATES, COUNT_OF(quiet_counts))];
    for (int i = 0; i < model->states; i++) {
        writer.unit[i] = units[choose(&writer, STYLE_UNITS, COUNT_OF(units))];
        writer.state[i] =
            writer.unit[i] == 1 ? TEXT("x%d", i) : TEXT("(x%d/%g)", i, writer.unit[i]);
    }
    if (style & STYLE_QUIET_STATES)
        STATE(&writer, "for i in 1..%d: quiet[i]' = -quiet[i]/%g", quiet, writer.time_unit);
    if (style & STYLE_ALGEBRAIC) {
        STATE(&writer, "var observer");
        STATE(&writer, "0 = observer + sinh(observer) - %s", writer.state[0]);
    }
    for (int i = 0; i < model->states; i++)
        write_state(&writer, model, i);

    Text text = text_new(&test_arena);
    writer.choices = model->choices;
    for (int k = 0; k < writer.statements.count; k++) {
        const char **rest = &writer.statements.items[k];
        const int chosen = choose(&writer, STYLE_STATEMENTS, writer.statements.count - k);
        text_printf(&text, "%s\n", rest[chosen]);
        rest[chosen] = rest[0];
    }
    return text.data;
}
