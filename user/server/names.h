/*
 * Ring 0 traces processes and files by number.  If the launcher asks, the server tells it their
 * names, in HOST_NAME frames of the form "process 7 1500 sort" or "object 3 1200 /bin/sort".  The
 * second number is the time in microseconds, because pids and ids are used again.
 */
#pragma once

#include "kernel/lib/base.h"

struct process;

void names_start(void);

/* These do nothing until names_start(), and never sleep. */
void names_tell_process(const struct process *process);
void names_tell_object(uint32_t object);
