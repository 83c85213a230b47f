/* The few Linux system calls that ring 0 answers itself: those that shape an address space. */
#pragma once

#include "kernel/abi/server.h"

/* False if the call is one for the server.  May sleep. */
bool syscall_handle(struct registers *registers);
