/* A program's start, its arguments and environment, and how it becomes another program. */
#include "user/lib/program.h"

#define DEFAULT_PATH "/bin:/usr/bin"

const char *program_name = "";
char **environment;

struct initial_stack {
	int argc;
	char *strings[]; /* the arguments, NULL, the environment, NULL */
};

NORETURN void program_start(struct initial_stack *stack); /* called by entry.asm */

void program_start(struct initial_stack *stack)
{
	environment = &stack->strings[stack->argc + 1];
	if (stack->argc)
		program_name = stack->strings[0];
	while (strchr(program_name, '/'))
		program_name = strchr(program_name, '/') + 1;
	exit(main(stack->argc, stack->strings));
}

const char *environment_find(const char *name)
{
	for (char **variable = environment; *variable; variable++) {
		const char *rest = word_after(*variable, name);

		if (rest && *rest == '=')
			return rest + 1;
	}
	return NULL;
}

/* Returns only with an error: the most telling one that any folder of PATH gave. */
static int execute_from_path(char **arguments)
{
	const char *folders = environment_find("PATH");
	int error = -ENOENT;

	for (folders = folders ? folders : DEFAULT_PATH; folders;) {
		const char *colon = strchr(folders, ':');
		int length = colon ? colon - folders : (int)strlen(folders);
		char buffer[PATH_MAX];
		struct text path = TEXT_IN(buffer);

		text_format(&path, "%.*s%s%s", length, folders, length ? "/" : "", arguments[0]);

		int result = execve(path.bytes, arguments, environment);
		if (result != -ENOENT && result != -ENOTDIR)
			error = result;
		folders = colon ? colon + 1 : NULL;
	}
	return error;
}

void program_execute(char **arguments)
{
	const char *name = arguments[0];
	int error = strchr(name, '/') ? execve(name, arguments, environment)
				      : execute_from_path(arguments);

	if (error == -ENOENT || !*name)
		die(EXIT_NOT_FOUND, "%s: not found", name);
	die(EXIT_CANNOT_RUN, "%s: %s", name, error_text(error));
}

char **program_flags(char **argv, const char *letters, bool given[])
{
	for (argv++; *argv && **argv == '-' && (*argv)[1]; argv++) {
		if (word_is(*argv, "--"))
			return argv + 1;
		for (const char *letter = *argv + 1; *letter; letter++) {
			if (!strchr(letters, *letter))
				die(EXIT_USAGE, "unknown option '%s'; there is -%s", *argv,
				    letters);
			given[strchr(letters, *letter) - letters] = true;
		}
	}
	return argv;
}
