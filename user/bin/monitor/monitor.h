/*
 * The monitor's layout, and what its files share.
 *
 *	title
 *	the frame map, as tall as the screen allows
 *	frames by use    | lists and rates    | processes
 *	keys, and a line for messages
 */
#pragma once

#include "user/bin/monitor/screen.h"
#include "user/lib/counters.h"
#include "user/lib/program.h"

#define PANEL_ROWS 11
#define KEY_ROWS   3
#define MAP_ROW    1
#define PANEL_ROW  (screen_rows - KEY_ROWS - PANEL_ROWS)
#define KEY_ROW    (screen_rows - KEY_ROWS)

enum { LEGEND_COLUMN = 0, FIGURES_COLUMN = 23, PROCESSES_COLUMN = 45 };

#define PLAIN   STYLE(GREY, BLACK)
#define HEADING STYLE(BRIGHT | GREY, BLACK)

/* ---- In source.c.  The files stay open, since finding one again might need the disk. ---- */

enum source { COUNTERS, FRAMES, PROCESSES, SETTINGS, SOURCES };

void source_open_all(void);

/* As much as fits from `offset` on, in a buffer that the next call reuses. */
const struct snapshot *source_read(enum source source, size_t offset);

/* The length of a line, without its end; and the line after it, which is "" after the last. */
int line_length(const char *line);
const char *line_next(const char *line);

/* ---- Each of these draws its part of the screen. ---- */

void map_draw(void);
void figures_draw(void);
void processes_draw(void);
void keys_draw(void);

/* ---- In keys.c ---- */

/* Returns a descriptor on which whatever the keys start has its say. */
int keys_open(void);

void keys_press(char key);
void keys_read_message(void);

/* Collect the jobs that have ended.  True if the system may have written about one on the screen.
 */
bool keys_reap(void);
void keys_stop_loads(void);
