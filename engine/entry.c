/* The way into the library and out of it: recovery from a lack of memory, the locale, the lock. */
#include "engine/entry.h"

#define NO_MEMORY_TEXT "out of memory; the model is too large for this machine"

const stiffc_message no_memory_message = {.severity = STIFFC_ERROR,
                                          .text = NO_MEMORY_TEXT,
                                          .formatted = "stiffc: error: " NO_MEMORY_TEXT "\n"};

bool entry_begin(Entry *entry, Job *job)
{
    if (!job || job->out_of_memory)
        return false;
    entry->job = job;
    entry->callers_locale = uselocale(job->c_locale);
    recovery_begin(&entry->recovery);
    return true;
}

stiffc_status entry_end(Entry *entry, stiffc_status status)
{
    recovery_end(&entry->recovery);
    uselocale(entry->callers_locale);
    return status;
}

stiffc_status entry_abandon(Entry *entry)
{
    Job *job = entry->job;
    job->out_of_memory = true;
    pthread_mutex_lock(&job->lock);
    if (job->sink)
        job->sink(job->sink_context, &no_memory_message);
    pthread_mutex_unlock(&job->lock);
    return entry_end(entry, STIFFC_NO_MEMORY);
}

/* The graph may be half changed, so the job is marked before another thread can take the lock. */
static void give_up_lock(void *subject)
{
    Job *job = subject;
    job->out_of_memory = true;
    pthread_mutex_unlock(&job->lock);
}

void job_lock(Job *job, Cleanup *held)
{
    pthread_mutex_lock(&job->lock);
    cleanup_push(held, give_up_lock, job);
    if (job->out_of_memory)
        out_of_memory();
}

void job_unlock(Job *job, const Cleanup *held)
{
    cleanup_pop(held);
    pthread_mutex_unlock(&job->lock);
}

stiffc_message public_message(const Message *message)
{
    static const stiffc_severity severities[] = {[SEVERITY_NOTE] = STIFFC_NOTE,
                                                 [SEVERITY_WARNING] = STIFFC_WARNING,
                                                 [SEVERITY_ERROR] = STIFFC_ERROR,
                                                 [SEVERITY_USAGE] = STIFFC_USAGE_ERROR};
    return (stiffc_message){.severity = severities[message->severity],
                            .file = message->file,
                            .line = message->line,
                            .column = message->column,
                            .text = message->text,
                            .formatted = message->formatted};
}

stiffc_status refuse_call(Job *job, const char *pattern, ...)
{
    Cleanup held;
    job_lock(job, &held);
    Text text = text_new(job->arena);
    va_list arguments;
    va_start(arguments, pattern);
    text_vprintf(&text, pattern, arguments);
    va_end(arguments);
    report_usage(&job->diagnostics, "%s", text.data);
    job_unlock(job, &held);
    return STIFFC_BAD_USAGE;
}
