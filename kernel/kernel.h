/* What any file of ring 0 may assume: errors, panics, settings, counters and copying memory. */
#pragma once

#include "kernel/abi/linux.h"
#include "kernel/abi/settings.h"
#include "kernel/counters.h"
#include "kernel/lib/string.h"
#include "kernel/panic.h"
#include "kernel/trace.h"

extern struct settings settings;

/* In mm/alternatives/switch.c.  May sleep. */
int settings_switch(const struct settings *next);
