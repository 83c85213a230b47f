/* Starting the one program that the machine is run for. */
#pragma once

#include "kernel/lib/base.h"

/* Learn its arguments and environment from the launcher, or else settle on a shell.  May sleep. */
void launch_receive(bool framed);

/* Become that program; or say why not, and exit with 126 or 127.  May sleep. */
void launch_program(void);
