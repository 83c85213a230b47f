/* cat [FILE]...: copies files to standard output.  No file, or `-`, means standard input. */
#include "user/lib/program.h"

static int show(const char *path)
{
	int file = word_is(path, "-") ? STDIN : open(path, O_RDONLY, 0);
	int result = file < 0 ? file : copy_all(file, STDOUT);

	if (file > STDIN)
		close(file);
	return result < 0 ? complain("%s: %s", path, error_text(result)) : EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
	int status = argc > 1 ? EXIT_SUCCESS : show("-");

	for (int i = 1; i < argc; i++)
		status |= show(argv[i]);
	return status;
}
