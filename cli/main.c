#include "cli/sweep.h"

int main(int count, char **words)
{
    (void)count;
    return run_command_line(words, run_on_threads);
}
