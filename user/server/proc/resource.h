/* What a process has used, and what it may use. */
#pragma once

#include "kernel/abi/server.h"

/* Give the caller `usage` as a struct rusage.  0 or -EFAULT.  May sleep. */
int resource_copy_usage_out(vaddr_t to, const struct process_usage *usage);
