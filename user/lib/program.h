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

enum { EXIT_SUCCESS, EXIT_FAILURE, EXIT_USAGE };

extern const char *program_name; /* the last part of argv[0] */
extern char **environment;

int main(int argc, char **argv);

/* The value of an environment variable, or NULL. */
const char *environment_find(const char *name);
