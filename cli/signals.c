/* The command's one signal handler. */
#include "cli/signals.h"

#include "base/temporaries.h"
#include "engine/client.h"

#include <signal.h>
#include <stdatomic.h>

/* A second interrupt does not wait for the work in progress. But timeout(1) signals both a process
 * and its group, so two that come within this time count as one. */
static const double ECHO_SECONDS = 0.05;

static atomic_bool is_deferring;
static _Atomic double interrupted_at; /* 0 until then */

static void on_signal(int number)
{
    if (is_deferring && (number == SIGINT || number == SIGTERM)) {
        if (interrupted_at == 0)
            interrupted_at = seconds_now();
        if (seconds_now() - interrupted_at < ECHO_SECONDS)
            return;
    }

    /* Ending by the signal itself tells the shell why. It is delivered when this returns. */
    remove_all_temporaries();
    signal(number, SIG_DFL);
    raise(number);
}

static void catch_signal(int number)
{
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigfillset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

/* A signal that the caller ignores, as nohup does, or that MPI handles, is left alone. */
void catch_signals(void)
{
    static const int fatal[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGTERM, SIGPIPE,
                                SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};
    for (int i = 0; i < COUNT_OF(fatal); i++) {
        struct sigaction before;
        if (sigaction(fatal[i], NULL, &before) == 0 && before.sa_handler == SIG_DFL)
            catch_signal(fatal[i]);
    }

    /* If it were ignored, the system would not say whether a child had succeeded. */
    signal(SIGCHLD, SIG_DFL);
}

/* A script's background job starts with SIGINT ignored, and is still stopped by it once it runs. */
void defer_interrupts(bool are_deferred)
{
    is_deferring = are_deferred;
    if (are_deferred) {
        catch_signal(SIGINT);
        catch_signal(SIGTERM);
    }
}

bool was_interrupted(void)
{
    return interrupted_at != 0;
}
