/* Identifies a sweep by what its caller gave: files, design and options. Nothing that stiffc works
 * out from those is hashed, such as code, defaults or the size of a block, since a later release
 * may work it out otherwise. The hashes are stored in checkpoints, so what is hashed and its order
 * must not change. Numbers are hashed as words, and so alike on machines of either byte order. */
#include "engine/sweep/worker.h"

#include "base/hash.h"

#include <math.h>
#include <string.h>

static uint64_t hash_text(uint64_t hash, const char *text)
{
    return hash_bytes(hash, text, strlen(text) + 1);
}

static uint64_t hash_word(uint64_t hash, uint64_t word)
{
    for (int shift = 0; shift < 64; shift += 8)
        hash = hash_bytes(hash, &(unsigned char){(unsigned char)(word >> shift)}, 1);
    return hash;
}

static uint64_t hash_real(uint64_t hash, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return hash_word(hash, isnan(value) ? UINT64_MAX : bits);
}

static uint64_t hash_reals(uint64_t hash, Reals reals)
{
    hash = hash_word(hash, (uint64_t)reals.count);
    for (int i = 0; i < reals.count; i++)
        hash = hash_real(hash, reals.items[i]);
    return hash;
}

static uint64_t hash_files(const Source *model)
{
    uint64_t hash = hash_word(EMPTY_HASH, model->hash);
    for (int i = 0; i < model->named->count; i++)
        hash = hash_word(hash, model->named->items[i]->hash);
    return hash;
}

static uint64_t hash_design(const Design *design)
{
    uint64_t hash = hash_word(hash_word(EMPTY_HASH, design->kind), (uint64_t)design->runs);
    hash = hash_word(hash, design->seed);
    for (int k = 0; k < design->axes.count; k++) {
        const Axis *axis = &design->axes.items[k];
        hash = hash_reals(hash_text(hash, axis->name), axis->values);
        hash = hash_real(hash_real(hash, axis->range.from), axis->range.to);
        hash = hash_word(hash_word(hash, (uint64_t)axis->range.count), axis->range.logarithmic);
    }
    return hash;
}

/* The last option of each key counts. Their hashes are added, so their order does not matter. */
static uint64_t hash_options(const Request *request)
{
    uint64_t sum = 0;
    for (int i = 0; i < request->options.count; i++) {
        const Option *option = &request->options.items[i];
        const uint64_t key = hash_text(EMPTY_HASH, option->key);
        if (option == find_option(request, option->key))
            sum += isnan(option->number) ? hash_text(key, option->text)
                                         : hash_real(key, option->number);
    }
    return sum;
}

static uint64_t hash_settings(const Sweep *sweep, bool is_summarised)
{
    const Job *job = sweep->job;
    const Request *request = &job->request;
    const SweepPlan *plan = &sweep->plan;
    uint64_t hash = hash_word(EMPTY_HASH, hash_options(request));
    for (int i = 0; i < request->overrides.count; i++)
        hash = hash_real(hash_text(hash, request->overrides.items[i].name),
                         request->overrides.items[i].value);
    for (int k = 0; k < request->tunables.count; k++)
        hash = hash_text(hash, request->tunables.items[k].name);
    for (int k = 0; k < plan->columns.count; k++)
        hash = hash_text(hash, job->column_names.items[plan->columns.items[k]]);
    hash = hash_word(hash_reals(hash, plan->times.list), plan->times.only_final);
    if (job_is_random(job) && request->path.has_seed)
        hash = hash_real(hash, request->path.seed);
    return hash_word(hash, is_summarised);
}

Fingerprint sweep_fingerprint(const Sweep *sweep, bool is_summarised)
{
    return (Fingerprint){.files = hash_files(sweep->job->source),
                         .design = hash_design(sweep->plan.design),
                         .settings = hash_settings(sweep, is_summarised)};
}
