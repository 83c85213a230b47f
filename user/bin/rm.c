/* rm [-rf] PATH...: removes files; with -r, directories too; with -f, a missing one is no error. */
#include "user/lib/folder.h"
#include "user/lib/program.h"

enum { RECURSIVE, FORCE, FLAGS };

static bool flags[FLAGS];

static int remove_at(int parent, const char *name);

static int remove_folder(int parent, const char *name)
{
	struct folder folder = { .file = SYSCALL(openat, parent, name, O_DIRECTORY | O_NOFOLLOW) };
	int result = 0;

	if (folder.file < 0)
		return folder.file;
	for (const char *child; result == 0 && (child = folder_next(&folder));)
		result = remove_at(folder.file, child);
	close(folder.file);
	if (result == 0)
		result = folder.error;
	return result < 0 ? result : SYSCALL(unlinkat, parent, name, AT_REMOVEDIR);
}

static int remove_at(int parent, const char *name)
{
	int result = SYSCALL(unlinkat, parent, name, 0);

	return result == -EISDIR && flags[RECURSIVE] ? remove_folder(parent, name) : result;
}

/* "/", or a path that ends in "." or "..": it could be emptied, but never removed. */
static bool is_unremovable(const char *path)
{
	const char *end = path + strlen(path);

	while (end > path && end[-1] == '/')
		end--;
	for (int dots = 0; dots < 2 && end > path && end[-1] == '.'; dots++)
		end--;
	return *path && (end == path || end[-1] == '/');
}

int main(int argc, char **argv)
{
	char **paths = program_flags(argv, "rf", flags);
	int status = EXIT_SUCCESS;

	if (paths == argv + argc && !flags[FORCE])
		die(EXIT_USAGE, "usage: rm [-rf] PATH...");
	for (; *paths; paths++) {
		int result = is_unremovable(*paths) ? -EPERM : remove_at(AT_FDCWD, *paths);

		if (result < 0 && !(result == -ENOENT && flags[FORCE]))
			status = complain("%s: %s", *paths, error_text(result));
	}
	return status;
}
