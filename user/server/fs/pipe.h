/* Pipes.  Most of what they do is reached through fifo_operations. */
#pragma once

#include "user/server/fs/file.h"

/*
 * F_GETPIPE_SZ and F_SETPIPE_SZ: the capacity, or -EBADF if `file` is no pipe.  Setting
 * may sleep.
 */
int pipe_capacity(const struct file *file);
int pipe_set_capacity(struct file *file, uint32_t wanted);
