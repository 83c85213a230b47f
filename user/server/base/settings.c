/* One table describes every setting; the code below only parses, checks and prints. */
#include "user/server/base/settings.h"

#include "kernel/abi/counters.h"
#include "kernel/abi/settings.h"
#include "kernel/lib/string.h"
#include "mm/catalog.h"
#include "user/server/base/kcall.h"
#include "user/server/base/log.h"
#include "user/server/base/report.h"

#define NAME(name) #name " "
#define SWITCH     "off on"

/* clang-format off */
#define DEFAULTS "cache=on cache.codec=auto cache.store=cells cache.sizing=refault " \
	"cache.disabling=off cache.keep=on cache.hold=on cache.turns=on " \
	"cache.loops=on cache.guess=on swap.packing=on " \
	"swap.cleaning=50 reclaim.code_trips=32 " NO_LIMITS " " PUBLISHED_RULES
#define CLASSIC "cache=on cache.codec=lzo cache.store=cells cache.sizing=profit " \
	"cache.disabling=area cache.keep=off cache.hold=off cache.turns=off " \
	"cache.loops=off cache.guess=off swap.packing=off " \
	"swap.cleaning=50 reclaim.code_trips=0 " NO_LIMITS " " PUBLISHED_RULES
#define PUBLISHED_RULES "disabling.trial_pages=20 disabling.count_limit=100 " \
	"disabling.fair_sample=10 disabling.bad_percent=20 disabling.good_percent=50 " \
	"disabling.failures_allowed=1 disabling.longest_skip=100 disabling.markers=32"
#define NO_LIMITS "cache.anon_limit=auto cache.file_limit=auto"
#define AT_BOOT "reclaim.swappiness=100 reclaim.min_free=auto readahead=32"
/* clang-format on */

#define CODEC_INDEX(name)  CODEC_##name,
#define SIZING_INDEX(name) SIZING_##name,
#define POLICY_INDEX(name) POLICY_##name,
enum { CODECS(CODEC_INDEX) CODEC_auto };
enum { SIZINGS(SIZING_INDEX) };
enum { POLICIES(POLICY_INDEX) };

static struct state {
	struct settings kernel;
	uint32_t preset, codec, console;
	bool packing_asked_for; /* rather than on by default, which cache=off simply overrides */
} state;

/* The parts that a kernel may have been built without. */
enum part { ALTERNATIVES, INSTRUMENTS, PARTS };
static bool has_part[PARTS];

static const struct setting {
	const char *key;
	uint32_t *value;
	const char *names; /* or NULL for a number: a size in bytes if `most` is AUTOMATIC */
	uint32_t least, most;
	const char *basic; /* if not NULL, the only values that work without `part` */
	enum part part;
} table[] = {
	{ "preset", &state.preset, .names = "default classic", .basic = "classic" },
	{ "cache", &state.kernel.cache, .names = SWITCH },
	{ "cache.codec", &state.codec, .names = CODECS(NAME) "auto", .basic = "lzo" },
	{ "cache.store", &state.kernel.store, .names = STORES(NAME), .basic = "cells" },
	{ "cache.sizing", &state.kernel.sizing, .names = SIZINGS(NAME), .basic = "profit" },
	{ "cache.anon_limit", &state.kernel.anon_limit, .most = AUTOMATIC, .basic = "auto" },
	{ "cache.file_limit", &state.kernel.file_limit, .most = AUTOMATIC, .basic = "auto" },
	{ "cache.disabling", &state.kernel.disabling, .names = "area global off",
	  .basic = "area off" },
	/* A struct history keeps each count in a byte. */
	{ "disabling.trial_pages", &state.kernel.rules.trial_pages, .least = 1, .most = 250 },
	{ "disabling.count_limit", &state.kernel.rules.count_limit, .least = 1, .most = 250 },
	{ "disabling.fair_sample", &state.kernel.rules.fair_sample, .most = 250 },
	{ "disabling.bad_percent", &state.kernel.rules.bad_percent, .most = 100 },
	{ "disabling.good_percent", &state.kernel.rules.good_percent, .most = 100 },
	{ "disabling.failures_allowed", &state.kernel.rules.failures_allowed, .most = 250 },
	{ "disabling.longest_skip", &state.kernel.rules.longest_skip, .most = 250 },
	{ "disabling.markers", &state.kernel.rules.markers, .least = 1, .most = 250 },
	{ "cache.keep", &state.kernel.keep, .names = SWITCH, .basic = "off" },
	{ "cache.hold", &state.kernel.hold, .names = SWITCH, .basic = "off" },
	{ "cache.turns", &state.kernel.turns, .names = SWITCH, .basic = "off" },
	{ "cache.loops", &state.kernel.loops, .names = SWITCH, .basic = "off" },
	{ "cache.guess", &state.kernel.guess, .names = SWITCH, .basic = "off" },
	{ "swap.packing", &state.kernel.packing, .names = SWITCH, .basic = "off" },
	{ "swap.cleaning", &state.kernel.cleaning, .least = 1, .most = 100, .basic = "50" },
	{ "reclaim.policy", &state.kernel.policy, .names = POLICIES(NAME), .basic = "lru" },
	{ "reclaim.bias", &state.kernel.bias, .names = "none flush biggest next busiest",
	  .basic = "none" },
	{ "reclaim.swappiness", &state.kernel.swappiness, .most = 200 },
	{ "reclaim.code_trips", &state.kernel.code_trips, .most = 1000, .basic = "0" },
	{ "reclaim.min_free", &state.kernel.min_free, .most = AUTOMATIC },
	{ "readahead", &state.kernel.readahead, .most = MAX_READAHEAD },
	{ "check", &state.kernel.check, .names = SWITCH, .basic = "off", .part = INSTRUMENTS },
	{ "check.fail_at", &state.kernel.fail_at, .most = INT32_MAX, .basic = "0",
	  .part = INSTRUMENTS },
	{ "console", &state.console, .names = "plain framed" },
};

/* Switches that are still accepted, though their techniques are gone. */
static const struct retired {
	const char *key, *successor;
} retired[] = {
	{ "cache.sampling", "leaves out work that has not been paying" },
};

/* Part of a longer string. */
struct word {
	const char *start;
	int length;
};

static bool is_blank(char letter)
{
	return letter != '\0' && (uint8_t)letter <= ' ';
}

/* The next word of *text, which moves to its end.  At the end, its length is 0. */
static struct word next_word(const char **text, char delimiter)
{
	const char *start = *text;

	while (is_blank(*start))
		start++;

	const char *end = start;

	while (*end != '\0' && !is_blank(*end) && *end != delimiter)
		end++;
	*text = end;
	return (struct word){ start, end - start };
}

static bool are_equal(struct word word, struct word other)
{
	return word.length == other.length && memcmp(word.start, other.start, word.length) == 0;
}

static bool word_is(struct word word, const char *text)
{
	return are_equal(word, (struct word){ text, strlen(text) });
}

/* A word's position in a list of them, or -1. */
static int position_in(const char *names, struct word word)
{
	for (int position = 0;; position++) {
		struct word name = next_word(&names, ' ');

		if (name.length == 0)
			return -1;
		if (are_equal(word, name))
			return position;
	}
}

/* Give the reason, and be false. */
#define REFUSE(reason, ...) (text_format(reason, __VA_ARGS__), false)

static uint32_t unit_of(char letter)
{
	if (letter == 'k' || letter == 'K')
		return KIB;
	if (letter == 'm' || letter == 'M')
		return MIB;
	if (letter == 'g' || letter == 'G')
		return KIB * MIB;
	return 1;
}

static bool parse_number(const struct setting *setting, struct word word, uint32_t *value)
{
	bool is_size = setting->most == AUTOMATIC && word.length > 0;
	uint32_t unit = is_size ? unit_of(word.start[word.length - 1]) : 1;
	int digits = unit > 1 ? word.length - 1 : word.length;
	uint64_t number = 0;

	if (is_size && word_is(word, "auto")) {
		*value = AUTOMATIC;
		return true;
	}
	for (int i = 0; i < digits; i++) {
		number = number * 10 + (word.start[i] - '0');
		if (word.start[i] < '0' || word.start[i] > '9' || number * unit > setting->most)
			return false;
	}
	*value = number * unit;
	return digits > 0 && *value >= setting->least && *value != AUTOMATIC;
}

static bool parse_value(const struct setting *setting, struct word word, uint32_t *value,
			struct text *reason)
{
	if (setting->names && position_in(setting->names, word) >= 0) {
		*value = position_in(setting->names, word);
		return true;
	}
	if (!setting->names && parse_number(setting, word, value))
		return true;
	text_format(reason, "%s cannot be '%.*s'; ", setting->key, MIN(word.length, 40),
		    word.start);
	if (setting->names)
		return REFUSE(reason, "its values are: %s", setting->names);
	if (setting->most == AUTOMATIC)
		return REFUSE(reason, "it takes a size below 4G, such as 8M or 512K, or auto");
	return REFUSE(reason, "it takes a number from %u to %u", setting->least, setting->most);
}

static bool is_built_in(const struct setting *setting, struct word word, struct text *reason)
{
	if (!setting->basic || has_part[setting->part] || position_in(setting->basic, word) >= 0)
		return true;
	return REFUSE(reason, "%s=%.*s is not in this kernel, which was built with %s; it has: %s",
		      setting->key, MIN(word.length, 40), word.start,
		      setting->part == INSTRUMENTS ? "INSTRUMENTS=no" : "KERNEL=core",
		      setting->basic);
}

static const struct setting *find(struct word key, struct text *reason)
{
	for (size_t i = 0; i < LENGTH(table); i++)
		if (word_is(key, table[i].key))
			return &table[i];
	text_format(reason, "there is no setting '%.*s'; the settings are:", MIN(key.length, 40),
		    key.start);
	for (size_t i = 0; i < LENGTH(table); i++)
		text_format(reason, " %s", table[i].key);
	return NULL;
}

static bool ignore(const struct retired *old, struct word word, struct text *reason)
{
	const struct setting setting = { old->key, .names = SWITCH };
	uint32_t value;

	if (!parse_value(&setting, word, &value, reason))
		return false;
	server_log("%s has no effect: cache.sizing=refault %s", old->key, old->successor);
	return true;
}

static bool assign(struct word key, struct word word, struct text *reason)
{
	for (size_t i = 0; i < LENGTH(retired); i++)
		if (word_is(key, retired[i].key))
			return ignore(&retired[i], word, reason);

	const struct setting *setting = find(key, reason);
	uint32_t value;

	if (!setting || !parse_value(setting, word, &value, reason))
		return false;
	if (!is_built_in(setting, word, reason))
		return false;
	*setting->value = value;
	return true;
}

static bool apply(const char *text, bool by_user, struct text *reason)
{
	for (;;) {
		struct word key = next_word(&text, '=');
		struct word value = { "", 0 };

		if (key.length == 0 && *text == '\0')
			return true;
		if (*text == '=') {
			text++;
			if (!is_blank(*text))
				value = next_word(&text, ' ');
		}
		if (!assign(key, value, reason))
			return false;
		if (word_is(key, "preset"))
			apply(state.preset ? CLASSIC : DEFAULTS, false, reason);
		if (word_is(key, "swap.packing"))
			state.packing_asked_for = by_user && state.kernel.packing;
	}
}

static bool is_consistent(struct text *reason)
{
	bool has_limit =
		state.kernel.anon_limit != AUTOMATIC || state.kernel.file_limit != AUTOMATIC;

	if (state.packing_asked_for && !state.kernel.cache)
		return REFUSE(reason, "swap.packing=on needs cache=on, which compresses the pages");
	if (has_limit && state.kernel.sizing != SIZING_fixed)
		return REFUSE(reason,
			      "cache.anon_limit and cache.file_limit need cache.sizing=fixed");
	if (state.kernel.bias != BIAS_NONE && state.kernel.policy != POLICY_lru)
		return REFUSE(reason, "reclaim.bias needs reclaim.policy=lru");
	if (state.kernel.min_free != AUTOMATIC &&
	    (state.kernel.min_free < LEAST_MIN_FREE * PAGE_SIZE ||
	     state.kernel.min_free > kcall_counters()->ram_kib * KIB / 4))
		return REFUSE(reason, "reclaim.min_free must be from %uK to a quarter of RAM",
			      LEAST_MIN_FREE * PAGE_SIZE / KIB);
	return true;
}

static bool hand_over(struct text *reason)
{
	state.kernel.codec = state.codec == CODEC_auto ? CODEC_cascade : state.codec;
	state.kernel.old_codec = state.codec == CODEC_auto ? CODEC_dense : state.codec;

	int error = kcall(KCALL_SETTINGS, (uint32_t)&state.kernel, 0, 0, 0);

	if (!error)
		return true;
	if (error == -ENOMEM)
		return REFUSE(reason, "cache=off would end in a kill: uncompressed, the programs' "
				      "pages do not fit in RAM and swap");
	return REFUSE(reason, "cache.store, cache.sizing and cache.disabling cannot change while "
			      "the cache holds pages; cache=off empties it");
}

void settings_boot(const struct boot_info *info)
{
	char bytes[SETTINGS_REASON_SIZE];
	struct text reason = TEXT_IN(bytes);
	const char *command_line = info->command_line;
	const char *rest = command_line;

	has_part[ALTERNATIVES] = info->has_alternatives;
	has_part[INSTRUMENTS] = info->has_instruments;
	apply(info->has_alternatives ? "preset=default" : "preset=classic", false, &reason);
	apply(AT_BOOT, false, &reason);

	next_word(&rest, '='); /* some loaders put the kernel's file name first */
	if (*rest != '=')
		command_line = rest;
	if (apply(command_line, true, &reason) && is_consistent(&reason) && hand_over(&reason))
		return;
	server_log("%s", bytes);
	report_and_halt(STATUS_FAILURE, false);
}

bool settings_change(const char *line, struct text *reason)
{
	struct state before = state;
	bool good = apply(line, true, reason) && is_consistent(reason);

	if (good && state.console != before.console)
		good = REFUSE(reason, "console can be set only at boot");
	if (good && hand_over(reason))
		return true;
	state = before;
	return false;
}

void settings_list(struct text *out)
{
	for (const struct setting *setting = table; setting < table + LENGTH(table); setting++) {
		const char *names = setting->names;
		struct word name = { "auto", 4 };

		for (uint32_t i = 0; names && i <= *setting->value; i++)
			name = next_word(&names, ' ');
		if (names || *setting->value == AUTOMATIC)
			text_format(out, "%s=%.*s\n", setting->key, name.length, name.start);
		else if (setting->most == AUTOMATIC && *setting->value % KIB == 0)
			text_format(out, "%s=%uK\n", setting->key, *setting->value / KIB);
		else
			text_format(out, "%s=%u\n", setting->key, *setting->value);
	}
}

uint32_t settings_swappiness(void)
{
	return state.kernel.swappiness;
}
