/* ls [-al] [PATH]...: lists directories; with -a, hidden names too; with -l, modes and sizes. */
#include "user/lib/folder.h"
#include "user/lib/program.h"

#define MAX_NAMES 65536 /* the room for them costs nothing until it is touched */

enum { ALL, LONG, FLAGS };

static bool flags[FLAGS];

static void print_details(int parent, const char *name, const struct stat64 *file)
{
	char mode[] = "?rwxrwxrwx", target[PATH_MAX];
	int length = SYSCALL(readlinkat, parent, name, target, sizeof target);

	mode[0] = "?pc?d?b?-?l?s???"[(file->mode & S_IFMT) >> DIRENT_TYPE_SHIFT];
	for (int i = 1; mode[i]; i++)
		if (!(file->mode & 01000 >> i))
			mode[i] = '-';
	print("%s %10llu %s%s%.*s\n", mode, file->size, name, length > 0 ? " -> " : "",
	      MAX(length, 0), target);
}

static int show(int parent, const char *name)
{
	struct stat64 file;
	int result = SYSCALL(fstatat64, parent, name, &file, AT_SYMLINK_NOFOLLOW);

	if (result < 0)
		return complain("%s: %s", name, error_text(result));
	if (flags[LONG])
		print_details(parent, name, &file);
	else
		print("%s\n", name);
	return EXIT_SUCCESS;
}

/* Returns how many names there are now in `names`, in order. */
static size_t read_sorted(struct folder *folder, const char **names)
{
	static char bytes[MAX_NAMES * (NAME_MAX + 1)];
	char *unused = bytes;
	size_t count = 0;

	for (const char *name; (name = folder_next(folder));) {
		if (name[0] == '.' && !flags[ALL])
			continue;
		if (count == MAX_NAMES)
			die(EXIT_FAILURE, "cannot sort more than %u names", MAX_NAMES);

		size_t place = count++;
		for (; place > 0 && strcmp(names[place - 1], name) > 0; place--)
			names[place] = names[place - 1];
		names[place] = memcpy(unused, name, strlen(name) + 1);
		unused += strlen(name) + 1;
	}
	return count;
}

static int list(const char *path, bool with_heading)
{
	static const char *names[MAX_NAMES];
	struct folder folder = { .file = open(path, O_DIRECTORY, 0) };
	int status = EXIT_SUCCESS;

	if (folder.file == -ENOTDIR || folder.file == -ENOENT)
		return show(AT_FDCWD, path);
	if (folder.file < 0)
		return complain("%s: %s", path, error_text(folder.file));
	if (with_heading)
		print("%s:\n", path);

	size_t count = read_sorted(&folder, names);
	for (size_t i = 0; i < count; i++)
		status |= show(folder.file, names[i]);
	close(folder.file);
	return folder.error ? complain("%s: %s", path, error_text(folder.error)) : status;
}

int main(int argc, char **argv)
{
	char **paths = program_flags(argv, "al", flags);
	int count = argv + argc - paths;
	int status = count ? EXIT_SUCCESS : list(".", false);

	for (int i = 0; i < count; i++)
		status |= list(paths[i], count > 1);
	return status;
}
