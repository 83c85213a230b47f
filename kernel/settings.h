/*
 * Settings: KEY=VALUE words on the kernel's command line, or lines written to
 * /proc/bellows/settings.  A setting with named values holds the index of the name.
 */
#pragma once

#include "kernel/lib/format.h"

#define AUTOMATIC UINT32_MAX /* a size that was not given, and so follows the size of RAM */

enum { DISABLING_AREA, DISABLING_GLOBAL, DISABLING_OFF };
enum { BIAS_NONE, BIAS_FLUSH, BIAS_BIGGEST, BIAS_NEXT, BIAS_BUSIEST };

struct settings {
	uint32_t preset, framed, check;
	uint32_t cache, codec, store, sizing, anon_limit, file_limit, disabling;
	uint32_t keep, hold;
	uint32_t packing;
	uint32_t policy, bias, swappiness, min_free, readahead;
	bool packing_asked_for; /* rather than on by default, which cache=off simply overrides */
};

extern struct settings settings;

/* On refusal, these say why in `reason`.  A refused change changes nothing. */
bool settings_boot(const char *command_line, struct text *reason);
bool settings_change(const char *line, struct text *reason);

void settings_list(struct text *out);
