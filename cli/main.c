#include "cli/sweep.h"

int main(int count, char **words)
{
    return run_command_line(count, words, run_on_threads);
}
