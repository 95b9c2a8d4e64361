/* The state of a model with noise, as a list for core/state.h. */

#if SC_WITH(NOISE)
SC_STATE(noise)
SC_FIELD(unsigned long long, key) /* of the path, from the seed and the run's number */
SC_FIELD(sc_path_tree, tree)
SC_ARRAY(double, nodes, (SC_TREE_LEVELS + 1) * SC_MODEL(noises) + 1) /* W at the nodes held */
SC_ARRAY(double, block, (SC_BLOCK_STEPS + 1) * SC_MODEL(noises) + 1) /* and at a block's points */
SC_FIELD(int, level)         /* the next step ends at a multiple of the grid's step over 2^level */
SC_FIELD(double, step_start) /* of the last step, which a restart does not change */
SC_FIELD(double, restart_time) /* the last */
SC_FIELD(long, unconverged)    /* the attempts in which Newton's iteration has not converged */

/* What the model's `noise` reads: y, then the increment of each W, then the step's length. */
SC_ARRAY(double, point, SC_MODEL(noises) ? SC_MODEL(n) + SC_MODEL(noises) + 1 : 1)

/* Scratch space: the part of a step's increment that its start decides, Newton's correction, and
 * the size by which that is judged; and each switch's values at both ends, and its variance. */
SC_ARRAY(double, known, SC_MODEL(noises) ? SC_MODEL(n) : 1)
SC_ARRAY(double, correction, SC_MODEL(noises) ? SC_MODEL(n) : 1)
SC_ARRAY(double, size, SC_MODEL(noises) ? SC_MODEL(n) : 1)
SC_ARRAY(double, switches, SC_MODEL(noises) ? 3 * SC_MODEL(switches) + 1 : 1)
SC_END_STATE(noise)

#endif
