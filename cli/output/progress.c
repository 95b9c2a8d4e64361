/* Draws the progress bar over itself, on one line. */
#include "cli/output/progress.h"

#include <stdio.h>
#include <unistd.h>

/* Work that takes less than the first time shows no bar. The second is as often as an eye needs. */
static const double FIRST_SECONDS = 1, REDRAW_SECONDS = 0.1;

enum {
    BAR_WIDTH = 30,
    LINE_WIDTH = 70 /* the bar and the figures beside it */
};

Progress progress_new(bool streams_to_standard_output)
{
    return (Progress){.wanted = isatty(STDERR_FILENO) &&
                                !(streams_to_standard_output && isatty(STDOUT_FILENO)),
                      .next = FIRST_SECONDS};
}

void progress_show(Progress *progress, double seconds, double share, const char *label,
                   double value)
{
    if (!progress->wanted || seconds < progress->next)
        return;
    char bar[BAR_WIDTH + 1] = "";
    share = share > 1 ? 1 : share > 0 ? share : 0;
    for (int i = 0; i < BAR_WIDTH; i++)
        bar[i] = i < share * BAR_WIDTH - 0.5 ? '#' : '.';
    fprintf(stderr, "\r[%s] %3.0f%% %5.0f s  %s = %-13.6g", bar, 100 * share, seconds, label,
            value);
    progress->shown = true;
    progress->next = seconds + REDRAW_SECONDS;
}

void progress_clear(Progress *progress)
{
    if (progress->shown)
        fprintf(stderr, "\r%*s\r", LINE_WIDTH, "");
    progress->shown = false;
}
