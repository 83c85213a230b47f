/* Entering a signal handler.  Its way back, sigreturn, is in the same file. */
#pragma once

#include "user/lib/linux.h"

/*
 * Save the current process's state on its stack, with `mask` as the signals to block afterwards,
 * and point its registers at the handler.  0 or -EFAULT.  May sleep.
 */
int sigframe_push(const struct sigaction *action, const struct siginfo *info, sigset_t mask);
