/* set [KEY=VALUE]...: changes the kernel's settings, or lists them. */
#include "user/lib/program.h"

#define SETTINGS_PATH "/proc/bellows/settings"

/* When it refuses a setting, the system itself says why, and what it would have taken. */
static int change(int file, const char *setting)
{
	int result = write_all(file, setting, strlen(setting));

	if (result == -EINVAL)
		return complain("%s was refused", setting);
	return result < 0 ? complain("%s: %s", setting, error_text(result)) : EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
	int file = must(open(SETTINGS_PATH, argc > 1 ? O_WRONLY : O_RDONLY, 0), SETTINGS_PATH);

	if (argc <= 1)
		must(copy_all(file, STDOUT), SETTINGS_PATH);
	for (int i = 1; i < argc; i++) {
		if (!strchr(argv[i], '='))
			die(EXIT_USAGE, "'%s' is not KEY=VALUE; `set` alone lists them", argv[i]);
		if (change(file, argv[i]) != EXIT_SUCCESS)
			return EXIT_FAILURE;
	}
	return EXIT_SUCCESS;
}
