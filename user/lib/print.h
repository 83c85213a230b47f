/* Output and error messages.  The conversions are those of kernel/lib/format.h. */
#pragma once

#include "kernel/lib/base.h"

enum { STDIN, STDOUT, STDERR };

/* To standard output, 4 KiB at most.  If that fails, the program says so and exits. */
void print(const char *format, ...) PRINTF(1, 2);

/* A line on standard error, after the program's name.  Returns EXIT_FAILURE. */
int complain(const char *format, ...) PRINTF(1, 2);

/* Complains, and exits with `status`. */
NORETURN void die(int status, const char *format, ...) PRINTF(2, 3);

/* Returns the result of a call, unless it is an error: then dies, naming `what` and the error. */
int must(int result, const char *what);

/* Words for a negated error number.  The next call may overwrite them. */
const char *error_text(int error);
