/* Which C compiler the system has: the command in STIFFC_CC, or else cc. */
#ifndef JIT_COMPILER_H
#define JIT_COMPILER_H

#include "base/source.h"
#include "base/text.h"

/* The program, and any words that follow it, as in "ccache gcc -m64". */
Paths compiler_command(Arena *arena);

/* Appends text that changes when the command does, or when a program that it names is replaced. */
void write_compiler_identity(Text *text);

#endif
