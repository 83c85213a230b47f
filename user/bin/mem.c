/* mem: shows who has the frames, and what the compressed cache and the swap disk hold. */
#include "user/lib/counters.h"
#include "user/lib/program.h"

static struct snapshot now;

static uint64_t kib(const char *pages)
{
	return snapshot_value(&now, pages) * (PAGE_SIZE / KIB);
}

static void row(const char *label, const char *pages)
{
	print("%-24s %8llu KiB\n", label, kib(pages));
}

int main(int argc, char **argv)
{
	if (argc > 1)
		die(EXIT_USAGE, "unexpected argument '%s'", argv[1]);
	snapshot_take(&now);

	row("frames", "frames.total");
	row("  free", "frames.free");
	row("  pages", "frames.pages");
	row("  compressed cache", "frames.cache");
	row("  page tables", "frames.tables");
	row("  kernel", "frames.kernel");
	row("  server", "frames.server");
	row("pages in the cache", "cache.pages");
	if (kib("cache.pages")) {
		uint64_t compressed = snapshot_value(&now, "cache.bytes") / KIB;

		print("%-24s %8llu KiB, %llu%%\n", "  compressed to", compressed,
		      compressed * 100 / kib("cache.pages"));
	}
	row("swap", "swap.slots");
	row("  used", "swap.slots_used");
	return EXIT_SUCCESS;
}
