/* Filling an empty address space with a program. */
#pragma once

#include "user/server/proc/exec.h"

/* The bytes of stack that the arguments and the environment will take, with their pointers. */
uint32_t loader_argument_size(const struct exec *exec);

/* Map the program and its linker, build the stack, and set the registers.  May sleep. */
int loader_load(struct exec *exec);
