/* What the command does about signals. One that ends it first stops its child processes and removes
 * its temporary files. While rows are being written, an interrupt only asks it to stop. */
#ifndef CLI_SIGNALS_H
#define CLI_SIGNALS_H

#include <stdbool.h>

/* Called once, at the start. */
void catch_signals(void);

/* While they are deferred, SIGINT and SIGTERM only make was_interrupted true, unless repeated. */
void defer_interrupts(bool are_deferred);
bool was_interrupted(void);

#endif
