/*
 * Uses memory and files step by step, as standard input says, and checks every page that it reads.
 * tests/steps.py lists the steps and reads what `mark` prints.
 *
 * A page's bytes follow from its place, its version and its percentage of noise, so the model of a
 * region is two bytes a page.
 */
#include "tests/guest/check.h"
#include "user/lib/random.h"

#define MAX_PAGES 16384
#define REGIONS   26 /* named a to z; a file's name is also its path */
#define WORDS     (PAGE_SIZE / sizeof(uint32_t))

static struct region {
	uint32_t *memory; /* or NULL, for a file that is used through read and write */
	int file;         /* or 0 */
	uint32_t pages;
	struct model {
		uint8_t version; /* 0 while the page is all zeros */
		uint8_t percent;
	} model[MAX_PAGES];
} regions[REGIONS];

static char script[32 * KIB], *rest = script;
static uint32_t noise[2 * WORDS], wanted[WORDS], found[WORDS];

/* ---- The script ---- */

static const char *next_word(void)
{
	while (*rest && *rest <= ' ')
		rest++;

	const char *word = rest;

	while (*rest > ' ')
		rest++;
	if (*rest)
		*rest++ = '\0';
	return word;
}

static uint32_t next_number(void)
{
	uint32_t number;

	CHECK(parse_number(next_word(), &number));
	return number;
}

static struct region *next_region(void)
{
	const char *name = next_word();

	CHECK(name[0] >= 'a' && name[0] <= 'z' && !name[1]);
	return &regions[name[0] - 'a'];
}

static char name_of(const struct region *region)
{
	return (char)('a' + (region - regions));
}

static const char *path_of(const struct region *region)
{
	static char path[] = "/?";

	path[1] = name_of(region);
	return path;
}

/* ---- Pages ---- */

static void make_wanted(const struct region *region, uint32_t index)
{
	struct model model = region->model[index];

	memset(wanted, 0, PAGE_SIZE);
	if (!model.version)
		return;
	memcpy(wanted, &noise[(index + model.version) % WORDS],
	       WORDS * model.percent / 100 * sizeof *noise);
	wanted[0] = index << 16 | model.version << 8 | name_of(region);
}

static void page_write(struct region *region, uint32_t index, uint32_t percent)
{
	CHECK(index < region->pages);
	region->model[index] = (struct model){ region->model[index].version % 255 + 1, percent };
	make_wanted(region, index);
	if (region->memory)
		memcpy(&region->memory[index * WORDS], wanted, PAGE_SIZE);
	else
		CHECK_EQUAL(SYSCALL(pwrite64, region->file, wanted, PAGE_SIZE, index * PAGE_SIZE),
			    PAGE_SIZE);
}

static void page_check(const struct region *region, uint32_t index)
{
	const uint32_t *words = region->memory ? &region->memory[index * WORDS] : found;

	CHECK(index < region->pages);
	if (!region->memory)
		CHECK_EQUAL(pread(region->file, found, PAGE_SIZE, index * PAGE_SIZE), PAGE_SIZE);
	make_wanted(region, index);
	for (size_t i = 0; i < WORDS; i++)
		if (words[i] != wanted[i])
			die(EXIT_FAILURE, "word %u of page %u of %c is %x, not %x", i, index,
			    name_of(region), words[i], wanted[i]);
}

/* ---- The steps ---- */

static struct region *next_new_region(void)
{
	struct region *region = next_region();

	region->pages = next_number();
	CHECK(region->pages <= MAX_PAGES);
	return region;
}

static void step_memory(void)
{
	struct region *region = next_new_region();

	region->memory = must_map(region->pages * PAGE_SIZE, MAP_PRIVATE);
}

static void step_shared(void)
{
	struct region *region = next_new_region();

	region->memory = must_map(region->pages * PAGE_SIZE, MAP_SHARED);
}

static void step_file(void)
{
	struct region *region = next_new_region();

	region->file = must(open(path_of(region), O_RDWR | O_CREAT, 0644), path_of(region));
}

static void step_map(void)
{
	struct region *region = next_region();
	size_t size = region->pages * PAGE_SIZE;

	CHECK_EQUAL(SYSCALL(ftruncate, region->file, size), 0);
	region->memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, region->file, 0);
	CHECK(!is_error((int)region->memory));
}

static void step_holds(void)
{
	struct region *region = next_region();
	uint32_t first = next_number(), end = next_number(), percent = next_number();

	for (uint32_t index = first; index < end; index++)
		region->model[index] = (struct model){ 1, percent };
}

static void step_write(void)
{
	struct region *region = next_region();
	uint32_t first = next_number(), end = next_number(), percent = next_number();

	for (uint32_t index = first; index < end; index++)
		page_write(region, index, percent);
}

static void step_read(void)
{
	const struct region *region = next_region();
	uint32_t first = next_number(), end = next_number();

	for (uint32_t index = first; index < end; index++)
		page_check(region, index);
}

static void touch_at_random(bool write)
{
	static struct random random;
	struct region *region = next_region();
	uint32_t first = next_number(), end = next_number();

	for (uint32_t touches = next_number(); touches > 0; touches--) {
		uint32_t index = first + random_below(&random, end - first);

		page_check(region, index);
		if (write)
			page_write(region, index, region->model[index].percent);
	}
}

static void step_sample(void)
{
	touch_at_random(false);
}

static void step_change(void)
{
	touch_at_random(true);
}

static void step_truncate(void)
{
	const struct region *region = next_new_region();

	CHECK_EQUAL(SYSCALL(ftruncate, region->file, region->pages * PAGE_SIZE), 0);
}

static void step_forget(void)
{
	CHECK_EQUAL(SYSCALL(fadvise64, next_region()->file, 0, 0, 0, POSIX_FADV_DONTNEED), 0);
}

static void step_drop(void)
{
	const struct region *region = next_region();

	if (region->memory)
		CHECK_EQUAL(munmap(region->memory, region->pages * PAGE_SIZE), 0);
	if (region->file) {
		CHECK_EQUAL(close(region->file), 0);
		CHECK_EQUAL(SYSCALL(unlink, path_of(region)), 0);
	}
}

static void step_sync(void)
{
	SYSCALL(sync);
}

static void step_sleep(void)
{
	uint32_t milliseconds = next_number();

	nanosleep(&(struct timespec){ milliseconds / 1000, milliseconds % 1000 * 1000000 });
}

static void step_set(void)
{
	int file = must(open("/proc/bellows/settings", O_WRONLY, 0), "settings");
	const char *setting = next_word();

	must(write_all(file, setting, strlen(setting)), setting);
	close(file);
}

static void step_mark(void)
{
	static struct snapshot snapshot;

	snapshot_take(&snapshot);
	print("mark %s\n%s", next_word(), snapshot.text);
}

static const sigset_t readiness = SIGNAL_BIT(SIGUSR1);

static void step_fork(void)
{
	must(SYSCALL(rt_sigprocmask, SIG_BLOCK, &readiness, NULL, sizeof readiness), "block");
	if (must(fork(), "fork") != 0)
		while (*rest && !word_is(next_word(), "exit"))
			continue;
}

static void step_ready(void)
{
	must(kill(SYSCALL(getppid), SIGUSR1), "ready");
}

static void step_await(void)
{
	must(SYSCALL(rt_sigtimedwait, &readiness, NULL, NULL, sizeof readiness), "await");
}

static void step_exit(void)
{
	exit(EXIT_SUCCESS);
}

static void step_wait(void)
{
	uint32_t expected = next_number();
	int status;

	must(wait4(-1, &status, 0), "wait");
	CHECK_EQUAL(status_code(status), expected);
}

#define STEP(name)                 \
	{                          \
#name, step_##name \
	}
static const struct step {
	const char *name;
	void (*take)(void);
} steps[] = {
	STEP(memory), STEP(shared), STEP(file),   STEP(map),      STEP(holds), STEP(write),
	STEP(read),   STEP(sample), STEP(change), STEP(truncate), STEP(drop),  STEP(sync),
	STEP(sleep),  STEP(set),    STEP(mark),   STEP(fork),     STEP(exit),  STEP(wait),
	STEP(ready),  STEP(await),  STEP(forget),
};

static const struct step *find_step(const char *name)
{
	for (size_t i = 0; i < LENGTH(steps); i++)
		if (word_is(name, steps[i].name))
			return &steps[i];
	die(EXIT_USAGE, "there is no step '%s'", name);
}

int main(int argc, char **argv)
{
	(void)argc;
	(void)argv;
	CHECK(must(read_all(STDIN, script, sizeof script), "the script") < (int)sizeof script);
	for (size_t i = 0; i < LENGTH(noise); i++)
		noise[i] = random_scramble(i);
	for (const char *name; *(name = next_word());)
		find_step(name)->take();
	return EXIT_SUCCESS;
}
