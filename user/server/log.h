/* The server's messages to the user.  Each is one line, given without its newline. */
#pragma once

#include "kernel/lib/base.h"

#define STATUS_FAILURE 125 /* the launcher's exit status when the system is at fault */

void server_log(const char *format, ...) PRINTF(1, 2);

/* Say that something the server relies on is false, and stop the machine. */
NORETURN void server_panic(const char *format, ...) PRINTF(1, 2);
