/* What the server knows about a process.  Ring 0 keeps its memory and its registers. */
#pragma once

#include "kernel/abi/server.h"
#include "user/server/signal.h"
#include "user/server/wait.h"

struct process {
	int pid;
	struct fs_context *fs; /* descriptors, directories and umask: see fs/fs.h */
	struct rlimit limits[RLIMIT_COUNT];
	struct signals signals;
};

/* The process that the server is serving. */
extern struct process *current;
