/* For the files of cli/ that still compute. */
#ifndef CLI_JOB_H
#define CLI_JOB_H

#include "cli/command.h"
#include "engine/explain.h"
#include "engine/warnings.h"

#endif
