/* mkdir [-p] FOLDER...: makes directories; with -p, whichever are missing along each path. */
#include "user/lib/program.h"

static int make_if_missing(const char *path)
{
	struct stat64 found;

	if (stat(path, &found) == 0 && S_ISDIR(found.mode))
		return 0;
	return SYSCALL(mkdir, path, 0777);
}

static int make_with_parents(char *path)
{
	for (char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
		*slash = '\0';
		int result = slash == path ? 0 : make_if_missing(path);
		*slash = '/';
		if (result < 0)
			return result;
	}
	return make_if_missing(path);
}

int main(int argc, char **argv)
{
	bool parents = false;
	char **paths = program_flags(argv, "p", &parents);
	int status = EXIT_SUCCESS;

	if (paths == argv + argc)
		die(EXIT_USAGE, "usage: mkdir [-p] FOLDER...");
	for (; *paths; paths++) {
		int result = parents ? make_with_parents(*paths) : SYSCALL(mkdir, *paths, 0777);

		if (result < 0)
			status = complain("%s: %s", *paths, error_text(result));
	}
	return status;
}
