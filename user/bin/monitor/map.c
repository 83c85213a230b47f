/*
 * The frame map and its legend.
 *
 * A screen has fewer spots than a machine has frames, so a spot stands for a run of them.  Its
 * paper shows their commonest use, and a mark in another ink the next commonest.
 */
#include "user/bin/monitor/monitor.h"

#define HEADER "frames 1 "

static const struct use {
	const char *name;
	const char *letters; /* in /proc/bellows/frames */
	enum colour colour;
} uses[] = {
	{ "free", ".", BLACK },           { "anon active", "A", RED },
	{ "anon inactive", "a", YELLOW }, { "file active", "F", BLUE },
	{ "file inactive", "f", CYAN },   { "cache", "C", GREEN },
	{ "in transit", "w", MAGENTA },   { "system", "KST-", GREY },
};

#define USES LENGTH(uses)

struct reader {
	const char *next;
	size_t offset; /* of `next` in the file */
};

static size_t read_use(struct reader *reader)
{
	if (!*reader->next)
		reader->next = source_read(FRAMES, reader->offset)->text;

	char letter = *reader->next;
	size_t use = 0;

	reader->next += letter != '\0';
	reader->offset++;
	while (use < USES - 1 && !strchr(uses[use].letters, letter))
		use++;
	return use;
}

static size_t commonest(const uint32_t counts[USES], size_t except)
{
	size_t best = except == 0;

	for (size_t use = 0; use < USES; use++)
		if (use != except && counts[use] > counts[best])
			best = use;
	return best;
}

static void draw_spot(int row, int column, const uint32_t counts[USES])
{
	size_t first = commonest(counts, USES), second = commonest(counts, first);
	enum colour paper = uses[first].colour, ink = uses[second].colour;

	if (counts[second])
		screen_put(row, column, STYLE(ink, paper),
			   2 * counts[second] > counts[first] ? '#' : ':');
	else if (paper == BLACK)
		screen_put(row, column, STYLE(BRIGHT | BLACK, BLACK), '.');
	else
		screen_put(row, column, STYLE(paper, paper), ' ');
}

static void draw_legend(const uint32_t totals[USES], uint32_t frames)
{
	int width = FIGURES_COLUMN - LEGEND_COLUMN;

	screen_print(PANEL_ROW, LEGEND_COLUMN, width, HEADING, "FRAMES %15u", frames);
	for (size_t use = 0; use < USES; use++) {
		int row = PANEL_ROW + 1 + use;
		enum colour colour = uses[use].colour;
		int column = screen_print(row, LEGEND_COLUMN, 2, STYLE(BRIGHT | BLACK, colour),
					  "%s", colour == BLACK ? ".." : "");

		screen_print(row, column, width - 2, PLAIN, " %-13s%6u", uses[use].name,
			     totals[use]);
	}
}

/* The frames are shared evenly among the spots.  If there are more spots, a frame takes several. */
static void draw_spots(struct reader *reader, uint32_t frames, uint32_t spots,
		       uint32_t totals[USES])
{
	uint32_t counts[USES] = { 0 }, frame = 0;

	for (uint32_t spot = 0; spot < spots; spot++) {
		uint32_t end = DIVIDE_UP((spot + 1) * frames, spots);

		if (frame < end)
			memset(counts, 0, sizeof counts);
		for (; frame < end; frame++) {
			size_t use = read_use(reader);

			counts[use]++;
			totals[use]++;
		}
		draw_spot(MAP_ROW + spot / screen_columns, spot % screen_columns, counts);
	}
}

void map_draw(void)
{
	const char *text = source_read(FRAMES, 0)->text, *count = word_after(text, HEADER);
	uint32_t spots = (PANEL_ROW - MAP_ROW) * screen_columns, totals[USES] = { 0 };
	uint64_t frames;

	if (!count || !parse_digits(count, &frames) || !frames)
		return;

	struct reader reader = { line_next(text), line_next(text) - text };
	uint32_t tenths = frames * 10 / spots;

	screen_print(0, 0, screen_columns, HEADING,
		     "Bellows: %llu MiB of RAM from the top left, %u.%u frames to a character",
		     DIVIDE_UP(frames * PAGE_SIZE, MIB), tenths / 10, tenths % 10);
	draw_spots(&reader, frames, spots, totals);
	draw_legend(totals, frames);
}
