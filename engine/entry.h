/* What every public function does on its way in and out. It sets a recovery point, so that running
 * out of memory becomes a status, and it switches its thread to the C locale, so that strtod and
 * printf use a decimal point. */
#ifndef ENGINE_ENTRY_H
#define ENGINE_ENTRY_H

#include "base/recovery.h"
#include "engine/job.h"

typedef struct Entry {
    Recovery recovery;
    Job *job;
    locale_t callers_locale;
} Entry;

/* Returns from a public function with the status of `work`, or with STIFFC_NO_MEMORY. It is a macro
 * because the function that calls setjmp must not have returned when the jump is made. */
#define RETURN_GUARDED(job, work)                                                                  \
    do {                                                                                           \
        Entry entry;                                                                               \
        if (!entry_begin(&entry, job))                                                             \
            return STIFFC_NO_MEMORY;                                                               \
        if (setjmp(entry.recovery.point))                                                          \
            return entry_abandon(&entry);                                                          \
        return entry_end(&entry, work);                                                            \
    } while (0)

/* False if the job is null, or has run out of memory before. */
bool entry_begin(Entry *entry, Job *job);
stiffc_status entry_end(Entry *entry, stiffc_status status);
stiffc_status entry_abandon(Entry *entry);

/* Holds the job's lock between the two calls. Running out of memory releases it. */
void job_lock(Job *job, Cleanup *held);
void job_unlock(Job *job, const Cleanup *held);

/* The message that a sink of stiffc.h takes, from that of a Diagnostics. */
stiffc_message public_message(const Message *message);

/* Reports a fault in the caller's use of the library, and returns STIFFC_BAD_USAGE. */
stiffc_status refuse_call(Job *job, const char *pattern, ...) PRINTF_LIKE(2);

#endif
