/* Exceptions that ring 0 could not resolve. */
#pragma once

/* Send the current process the signal that Linux gives for its exception.  May sleep. */
void trap_raise_signal(void);
