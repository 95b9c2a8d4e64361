/* Stands in for index_yaml.c in a build without libyaml. */
#include "engine/fit/petab/petab.h"

bool read_petab_index(const Source *source, NamedFiles *files, Diagnostics *diagnostics)
{
    (void)source, (void)files;
    report_error(diagnostics, (Span){0},
                 "this build of stiffc cannot read PEtab, since it lacks libyaml; install "
                 "libyaml-dev, and configure it again");
    return false;
}
