/* The Brownian path, as a function of time that the seed and the run's number decide.
 *
 * Time is cut into roots, each of which is a power of two of the grid's steps. W is drawn at the
 * end of a root, then at its middle given the two ends, and so on (Levy's construction). A node's
 * number is the counter of its draw, so the path is the same whichever nodes are asked for. Halving
 * the steps, splitting one or printing a row inside one only shows more of the same path.
 *
 * One node of each depth is held. A walk from left to right then needs one draw for each step. The
 * functions that take an sc_uniform run on the lanes too, where all runs have the same times. */
#include "runtime/noise/generator.h"
#include "runtime/noise/noise.h"

/* The finest nodes lie at least this far apart, relative to t, so that a time which is meant to be
 * a node is rounded to that one. */
#define SC_NODE_SPACING (64 * DBL_EPSILON)

/* Times that differ by less than this, relative to their size, are the same node. */
#define SC_NODE_ROUNDING (8 * DBL_EPSILON)

SC_INLINE double sc_grid_length(const sc_solver *s)
{
    return s->grid_step > 0 ? s->grid_step : (s->t_end - s->t0) / (double)s->fixed_steps;
}

/* Called at the start of a run, when q holds the parameters. The root is the longest within
 * path_span, so it does not change if the steps are halved or the run is shortened. */
void sc_reset_path(sc_solver *s)
{
    if (!SC_WITH(NOISE) || !sc_has_noise(s))
        return;
    sc_path_tree *tree = &s->noise.tree;
    const double least = SC_NODE_SPACING * (fabs(s->t0) + fabs(s->t_end));
    double root = sc_max(sc_grid_length(s), DBL_MIN), leaf = root;
    int above = 0, below = 0;
    for (; below < s->grading + SC_MOST_SPLITS && below < SC_TREE_LEVELS - 1 && leaf / 2 >= least;
         below++)
        leaf /= 2;
    for (; 2 * root <= s->path_span * (1 + SC_NODE_SPACING) && above + below < SC_TREE_LEVELS - 1;
         above++)
        root *= 2;
    tree->finest = above + below;
    tree->most_level = below;
    tree->t0 = s->t0;
    tree->root_length = root;
    tree->step_length = sc_grid_length(s);
    tree->leaf_rate = 1 / leaf;
    tree->root_start = HUGE_VAL;
    tree->spread[0] = sqrt(root);
    for (int depth = 1; depth <= tree->finest; depth++) {
        root /= 2;
        tree->spread[depth] = sqrt(root / 2);
    }
    s->noise.key =
        sc_keyed_bits(s->q[SC_MODEL(seed_parameter)], s->q[SC_MODEL(seed_parameter) + 1]);
    s->noise.step_start = s->t0;
    s->noise.level = 0;
    s->noise.unconverged = 0;
    for (int j = 0; j < SC_MODEL(noises); j++)
        s->noise.nodes[SC_TREE_LEVELS * SC_MODEL(noises) + j] = 0;
}

SC_INLINE double sc_node_slack(const sc_solver *s, double t)
{
    return SC_NODE_ROUNDING * (fabs(t) + fabs(s->t0));
}

SC_INLINE double sc_grid_span(const sc_solver *s)
{
    return s->grid_step > 0 ? s->grid_step : s->t_end - s->t0;
}

/* The parts of that span, if each step of the grid has 2^level. */
SC_INLINE double sc_parts_in_span(const sc_solver *s, int level)
{
    return (s->grid_step > 0 ? 1 : (double)s->fixed_steps) * (double)(INT64_C(1) << level);
}

/* The time after so many such parts, but not past `limit`. */
SC_INLINE double sc_time_of_part(const sc_solver *s, double parts, int level, double limit)
{
    const double time = s->t0 + sc_grid_span(s) * parts / sc_parts_in_span(s, level);
    return time < limit - sc_node_slack(s, limit) ? time : limit;
}

/* The end of the part in which a step from t lies. */
double sc_time_after(const sc_solver *s, double t, int level, double limit)
{
    const double rate = sc_parts_in_span(s, level) / sc_grid_span(s);
    return sc_time_of_part(s, floor((t - s->t0 + sc_node_slack(s, t)) * rate) + 1, level, limit);
}

int sc_is_on_grid(const sc_solver *s, double t)
{
    const double length = sc_grid_length(s), slack = sc_node_slack(s, t);
    return t - s->t0 - length * floor((t - s->t0 + slack) / length) <= slack;
}

/* Makes the tree that of the root in which a step from t lies. */
SC_INLINE void sc_enter_root(sc_path_tree *tree, sc_uniform t)
{
    const double leaves = (t - tree->root_start) * tree->leaf_rate + 0.5;
    if (leaves >= 0 && leaves < (double)(INT64_C(1) << tree->finest))
        return;
    const double number = floor((t - tree->t0 + 0.5 / tree->leaf_rate) / tree->root_length);
    tree->root_start = tree->t0 + number * tree->root_length;
    tree->root_key = sc_mixed(sc_bits_of(number));
    for (int depth = 0; depth <= tree->finest; depth++)
        tree->held[depth] = 0;
    tree->block = UINT64_MAX;
}

/* The leaves between the start of the root and t. */
SC_INLINE uint64_t sc_place_in_root(const sc_path_tree *tree, sc_uniform t)
{
    const double leaves = (t - tree->root_start) * tree->leaf_rate + 0.5;
    return (uint64_t)(int64_t)sc_min(sc_max(leaves, 0), (double)(INT64_C(1) << tree->finest));
}

/* Of a number that is not zero. */
SC_INLINE int sc_trailing_zeros(uint64_t x)
{
#if defined(__GNUC__)
    return __builtin_ctzll(x);
#else
    int count = 0;
    for (; !(x & 1); x >>= 1)
        count++;
    return count;
#endif
}

/* Where in `nodes` the node at this place is held. W is 0 at the root's start, which comes last. */
SC_INLINE int sc_depth_of_place(const sc_path_tree *tree, uint64_t place)
{
    return place ? tree->finest - sc_trailing_zeros(place) : SC_TREE_LEVELS;
}

SC_INLINE double sc_node_normal(const sc_solver *s, uint64_t node_key, int noise)
{
    return sc_normal_from(sc_random_bits(s->noise.key ^ node_key, (uint64_t)noise));
}

SC_INLINE int sc_holds_node(const sc_path_tree *tree, uint64_t place)
{
    return !place || tree->held[sc_depth_of_place(tree, place)] == place;
}

SC_INLINE double *sc_held_node(sc_solver *s, uint64_t place)
{
    return &s->noise.nodes[sc_depth_of_place(&s->noise.tree, place) * SC_MODEL(noises)];
}

SC_INLINE uint64_t sc_node_key(const sc_path_tree *tree, int depth, uint64_t place)
{
    return sc_random_bits(tree->root_key,
                          (place >> (tree->finest - depth)) + (UINT64_C(2) << depth));
}

/* Given W at the two ends of an interval, W at its middle is normal about their mean. */
SC_INLINE void sc_bridge(sc_solver *s, int depth, uint64_t place, const double *before,
                         const double *after, double *middle)
{
    const uint64_t key = sc_node_key(&s->noise.tree, depth, place);
    for (int j = 0; j < SC_MODEL(noises); j++)
        middle[j] =
            0.5 * (before[j] + after[j]) + s->noise.tree.spread[depth] * sc_node_normal(s, key, j);
}

/* The ends of a node's interval are its ancestors. So each has a depth of its own, and drawing one
 * keeps the other. */
static void sc_draw_node(sc_solver *s, uint64_t place)
{
    sc_path_tree *tree = &s->noise.tree;
    const int depth = sc_depth_of_place(tree, place), shift = tree->finest - depth;
    const uint64_t left = place - (UINT64_C(1) << shift),
                   right = depth ? place + (UINT64_C(1) << shift) : 0;
    if (!sc_holds_node(tree, left))
        sc_draw_node(s, left);
    if (!sc_holds_node(tree, right))
        sc_draw_node(s, right);
    sc_bridge(s, depth, place, sc_held_node(s, left), sc_held_node(s, right),
              sc_held_node(s, place));
    tree->held[depth] = place;
}

SC_INLINE void sc_read_node(sc_solver *s, uint64_t place, double *values)
{
    if (!sc_holds_node(&s->noise.tree, place))
        sc_draw_node(s, place);
    const double *node = sc_held_node(s, place);
    for (int j = 0; j < SC_MODEL(noises); j++)
        values[j] = node[j];
}

SC_INLINE double *sc_block_point(sc_solver *s, int point)
{
    return &s->noise.block[point * SC_MODEL(noises)];
}

/* Draws W at all the grid's points in a block. They are the same nodes, but a processor can overlap
 * these draws, since no branch lies between them. */
static void sc_draw_block(sc_solver *s, uint64_t block)
{
    sc_path_tree *tree = &s->noise.tree;
    const uint64_t first = block * SC_BLOCK_STEPS;
    for (int end = 0; end <= SC_BLOCK_STEPS; end += SC_BLOCK_STEPS)
        sc_read_node(s, (first + (uint64_t)end) << tree->most_level, sc_block_point(s, end));
    for (int level = SC_BLOCK_LEVELS - 1; level >= 0; level--)
        for (int half = 1 << level, point = half; point < SC_BLOCK_STEPS; point += 2 * half)
            sc_bridge(s, tree->finest - tree->most_level - level,
                      (first + (uint64_t)point) << tree->most_level,
                      sc_block_point(s, point - half), sc_block_point(s, point + half),
                      sc_block_point(s, point));
    tree->block = block;
}

static void sc_draw_between_nodes(sc_solver *s, uint64_t start, uint64_t end, double *increment)
{
    sc_read_node(s, start, increment);
    if (!sc_holds_node(&s->noise.tree, end))
        sc_draw_node(s, end);
    for (int j = 0; j < SC_MODEL(noises); j++)
        increment[j] = sc_held_node(s, end)[j] - increment[j];
}

/* Leaves in noise.point what each W gains between two times within one of the grid's steps. */
void sc_draw_increments(sc_solver *s, sc_uniform from, sc_uniform to)
{
    sc_path_tree *tree = &s->noise.tree;
    double *increment = s->noise.point + SC_MODEL(n);
    sc_enter_root(tree, from);
    const uint64_t start = sc_place_in_root(tree, from), end = sc_place_in_root(tree, to),
                   step = start >> tree->most_level;
    if (end - start != UINT64_C(1) << tree->most_level ||
        tree->finest - tree->most_level < SC_BLOCK_LEVELS) {
        sc_draw_between_nodes(s, start, end, increment);
        return;
    }
    if (tree->block != step / SC_BLOCK_STEPS)
        sc_draw_block(s, step / SC_BLOCK_STEPS);
    const double *before = sc_block_point(s, (int)(step % SC_BLOCK_STEPS));
    for (int j = 0; j < SC_MODEL(noises); j++)
        increment[j] = before[SC_MODEL(noises) + j] - before[j];
}
