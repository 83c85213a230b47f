/* pwd: prints the working directory. */
#include "user/lib/program.h"

int main(int argc, char **argv)
{
	char path[PATH_MAX];

	if (argc > 1)
		die(EXIT_USAGE, "unexpected argument '%s'", argv[1]);
	must(SYSCALL(getcwd, path, sizeof path), "the working directory");
	print("%s\n", path);
	return EXIT_SUCCESS;
}
