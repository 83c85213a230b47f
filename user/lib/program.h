/*
 * The runtime of Bellows' own programs: include this, define main(), and link with user/lib/.
 *
 * There is no errno and no buffering.  A call that fails returns a negated error number, as the
 * kernel does, and each print() is one write().
 */
#pragma once

#include "kernel/lib/format.h"
#include "kernel/lib/string.h"
#include "user/lib/calls.h"
#include "user/lib/print.h"
#include "user/lib/words.h"

enum { EXIT_SUCCESS, EXIT_FAILURE, EXIT_USAGE, EXIT_CANNOT_RUN = 126, EXIT_NOT_FOUND = 127 };

extern const char *program_name; /* the last part of argv[0] */
extern char **environment;

int main(int argc, char **argv);

/* The value of an environment variable, or NULL. */
const char *environment_find(const char *name);

/* Becomes the program arguments[0], searching PATH as a shell does, or dies with the reason. */
NORETURN void program_execute(char **arguments);

/* Takes leading options such as -rf, setting given[i] for letters[i].  Returns the operands. */
char **program_flags(char **argv, const char *letters, bool given[]);
