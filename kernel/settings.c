/* One table describes every setting; the code below only parses, checks and prints. */
#include "kernel/settings.h"

#include "boot/multiboot.h"
#include "drivers/disk.h"

#include "kernel/lib/string.h"
#include "mm/cache/sizing.h"
#include "mm/codec/codec.h"
#include "mm/lru.h"
#include "mm/reclaim.h"
#include "mm/store/store.h"

#define NAME(name) #name " "
#define SWITCH     "off on"

#define DEFAULTS                                                                               \
	"cache=on cache.codec=lzo cache.store=cells cache.sizing=refault cache.disabling=off " \
	"cache.keep=on cache.hold=on swap.packing=on reclaim.swappiness=100 readahead=32"
#define CLASSIC                                                                                \
	"cache=on cache.codec=lzo cache.store=cells cache.sizing=profit cache.disabling=area " \
	"cache.keep=off cache.hold=off swap.packing=off"

enum when { ANY_TIME, WHILE_CACHE_EMPTY, AT_BOOT };

static const struct setting {
	const char *key;
	uint32_t *value;
	const char *names; /* or NULL for a number: a size in bytes if `most` is AUTOMATIC */
	uint32_t most;
	enum when when;
} table[] = {
	{ "preset", &settings.preset, "default classic", .when = WHILE_CACHE_EMPTY },
	{ "cache", &settings.cache, .names = SWITCH },
	{ "cache.codec", &settings.codec, .names = CODECS(NAME) },
	{ "cache.store", &settings.store, STORES(NAME), .when = WHILE_CACHE_EMPTY },
	{ "cache.sizing", &settings.sizing, SIZINGS(NAME), .when = WHILE_CACHE_EMPTY },
	{ "cache.anon_limit", &settings.anon_limit, .most = AUTOMATIC },
	{ "cache.file_limit", &settings.file_limit, .most = AUTOMATIC },
	{ "cache.disabling", &settings.disabling, "area global off", .when = WHILE_CACHE_EMPTY },
	{ "cache.keep", &settings.keep, .names = SWITCH },
	{ "cache.hold", &settings.hold, .names = SWITCH },
	{ "swap.packing", &settings.packing, .names = SWITCH },
	{ "reclaim.policy", &settings.policy, .names = POLICIES(NAME) },
	{ "reclaim.bias", &settings.bias, .names = "none flush biggest next busiest" },
	{ "reclaim.swappiness", &settings.swappiness, .most = 200 },
	{ "reclaim.min_free", &settings.min_free, .most = AUTOMATIC },
	{ "readahead", &settings.readahead, .most = CLUSTER_PAGES },
	{ "check", &settings.check, .names = SWITCH },
	{ "console", &settings.framed, "plain framed", .when = AT_BOOT },
};

struct settings settings = { .anon_limit = AUTOMATIC,
			     .file_limit = AUTOMATIC,
			     .min_free = AUTOMATIC };

static bool running;

/* Part of a longer string. */
struct word {
	const char *start;
	int length;
};

/* The next word of *text, which moves to its end.  At the end, its length is 0. */
static struct word next_word(const char **text, char delimiter)
{
	while (**text && (uint8_t) * *text <= ' ')
		(*text)++;

	struct word word = { *text, 0 };

	for (; (uint8_t) * *text > ' ' && **text != delimiter; (*text)++)
		word.length++;
	return word;
}

static bool word_is(struct word word, const char *start, size_t length)
{
	return (size_t)word.length == length && !memcmp(word.start, start, length);
}

#define REFUSE(reason, ...) (text_format(reason, __VA_ARGS__), false)

static bool parse_name(const struct setting *setting, struct word word, uint32_t *value)
{
	const char *names = setting->names;
	struct word name;

	for (*value = 0; (name = next_word(&names, ' ')).length; ++*value)
		if (word_is(word, name.start, name.length))
			return true;
	return false;
}

static uint32_t unit_of(char letter)
{
	letter |= 'a' - 'A';
	return letter == 'k' ? KIB : letter == 'm' ? MIB : letter == 'g' ? KIB * MIB : 1;
}

static bool parse_number(const struct setting *setting, struct word word, uint32_t *value)
{
	bool is_size = setting->most == AUTOMATIC && word.length > 0;
	uint32_t unit = is_size ? unit_of(word.start[word.length - 1]) : 1;
	int digits = word.length - (unit > 1);
	uint64_t number = 0;

	if (is_size && word_is(word, "auto", strlen("auto"))) {
		*value = AUTOMATIC;
		return true;
	}
	for (int i = 0; i < digits; i++) {
		number = number * 10 + (word.start[i] - '0');
		if (word.start[i] < '0' || word.start[i] > '9' || number * unit > setting->most)
			return false;
	}
	*value = number * unit;
	return digits > 0;
}

static bool parse_value(const struct setting *setting, struct word word, uint32_t *value,
			struct text *reason)
{
	if ((setting->names ? parse_name : parse_number)(setting, word, value))
		return true;
	text_format(reason, "%s cannot be '%.*s'; ", setting->key, MIN(word.length, 40),
		    word.start);
	if (setting->names)
		return REFUSE(reason, "its values are: %s", setting->names);
	if (setting->most == AUTOMATIC)
		return REFUSE(reason, "it takes a size below 4G, such as 8M or 512K, or auto");
	return REFUSE(reason, "it takes a number from 0 to %u", setting->most);
}

static const struct setting *find(struct word key, struct text *reason)
{
	for (size_t i = 0; i < LENGTH(table); i++)
		if (word_is(key, table[i].key, strlen(table[i].key)))
			return &table[i];
	text_format(reason, "there is no setting '%.*s'; the settings are:", MIN(key.length, 40),
		    key.start);
	for (size_t i = 0; i < LENGTH(table); i++)
		text_format(reason, " %s", table[i].key);
	return NULL;
}

static bool assign(struct word key, struct word word, struct text *reason)
{
	const struct setting *setting = find(key, reason);
	uint32_t value;

	if (!setting || !parse_value(setting, word, &value, reason))
		return false;
	if (running && value != *setting->value && setting->when == AT_BOOT)
		return REFUSE(reason, "%s can be set only at boot", setting->key);
	if (value != *setting->value && setting->when == WHILE_CACHE_EMPTY && !cache_is_empty())
		return REFUSE(reason, "%s cannot change while the cache holds pages", setting->key);
	*setting->value = value;
	return true;
}

/* Apply each KEY=VALUE.  Carry on after a refusal, so that `console` is known when it is reported.
 */
static bool apply(const char *text, bool by_user, struct text *reason)
{
	char ignored[1];
	bool accepted = true;

	for (struct word key; (key = next_word(&text, '=')).length || *text;) {
		struct text *out = accepted ? reason : &TEXT_IN(ignored);
		struct word value = { "", 0 };

		if (*text == '=' && (uint8_t) * ++text > ' ')
			value = next_word(&text, ' ');
		if (!assign(key, value, out))
			accepted = false;
		else if (word_is(key, "preset", strlen("preset")))
			accepted &= apply(settings.preset ? CLASSIC : DEFAULTS, false, out);
		else if (word_is(key, "swap.packing", strlen("swap.packing")))
			settings.packing_asked_for = by_user && settings.packing;
	}
	return accepted;
}

static bool is_consistent(struct text *reason)
{
	if (settings.packing_asked_for && !settings.cache)
		return REFUSE(reason, "swap.packing=on needs cache=on, which compresses the pages");
	if ((settings.anon_limit & settings.file_limit) != AUTOMATIC &&
	    sizings[settings.sizing] != &sizing_fixed)
		return REFUSE(reason,
			      "cache.anon_limit and cache.file_limit need cache.sizing=fixed");
	if (settings.bias != BIAS_NONE && policies[settings.policy] != &policy_lru)
		return REFUSE(reason, "reclaim.bias needs reclaim.policy=lru");
	if (settings.min_free != AUTOMATIC && (settings.min_free < LEAST_MIN_FREE * PAGE_SIZE ||
					       settings.min_free > boot.ram_end / 4))
		return REFUSE(reason, "reclaim.min_free must be from %uK to a quarter of RAM",
			      LEAST_MIN_FREE * PAGE_SIZE / KIB);
	return true;
}

bool settings_boot(const char *command_line, struct text *reason)
{
	const char *rest = command_line;

	/* Some loaders put the kernel's file name first. */
	next_word(&rest, '=');
	apply(DEFAULTS, false, reason);

	bool accepted =
		apply(*rest == '=' ? command_line : rest, true, reason) && is_consistent(reason);

	running = true;
	return accepted;
}

bool settings_change(const char *line, struct text *reason)
{
	struct settings before = settings;

	if (apply(line, true, reason) && is_consistent(reason))
		return true;
	settings = before;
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
