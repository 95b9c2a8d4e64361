/* stiffc itself, which runs a sweep or a fit on threads. main_mpi.c is the same program for MPI. */
#include "cli/sweep.h"

int main(int count, char **words)
{
    (void)count;
    return run_command_line(words, (Executors){run_on_threads, stiffc_fit_search});
}
