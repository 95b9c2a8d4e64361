/* -o model.c */
#include "cli/job.h"
#include "cli/output_file.h"
#include "codegen/emit/lane_code.h"
#include "codegen/emit/standalone.h"

#include <string.h>

static const char *last_component(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* An #include line has no way to quote these. */
static bool can_be_included(const char *name)
{
    for (const char *c = name; *c; c++)
        if ((unsigned char)*c < ' ' || strchr("\"\\?", *c))
            return false;
    return *name != '\0';
}

int export_c(Job *job, const char *path)
{
    const char *stem = arena_string(job->arena, path, strlen(path) - 2);
    if (!can_be_included(last_component(stem))) {
        usage_error("'%s' cannot be the name of a C file; use letters, digits and '_'", path);
        return EXIT_USAGE;
    }
    const char *objection =
        job->arguments->batch ? lane_objection(&job->program, &job->settings.solver) : NULL;
    if (objection) {
        report_error(&job->diagnostics, (Span){0},
                     "this model can have no batch function, since %s; leave --batch out, and call "
                     "start and advance for each run",
                     objection);
        return EXIT_BAD_MODEL;
    }
    Standalone code =
        write_standalone(&job->program, &job->settings.solver, last_component(stem),
                         last_component(job->diagnostics.file), job->arguments->batch);
    job_end_stage(job, STAGE_EMIT);

    const char *const paths[] = {path, format(job->arena, "%s.h", stem)};
    const char *const texts[] = {code.source, code.header};
    OutputFile files[2] = {0};
    bool written = true;
    for (int i = 0; i < 2 && written; i++) {
        written = output_open(job->arena, &files[i], paths[i]);
        if (written) {
            fputs(texts[i], files[i].stream);
            written = output_close(&files[i]);
        }
    }
    for (int i = 0; i < 2; i++) {
        written = written && output_commit(&files[i]);
        output_discard(&files[i]);
    }
    return written ? EXIT_DONE : EXIT_BAD_MODEL;
}
