/* The commands that could not be programs, because they act on the shell's own process. */
#include "user/bin/sh/shell.h"

static const char help_text[] =
	"Memory\n"
	"  load --help          fill memory, touch it in a pattern, and check every page\n"
	"  mem                  where the memory is: frames, compressed cache, swap\n"
	"  set [KEY=VALUE]...   list or change the kernel's settings\n"
	"  watch frames.cache,cache.hits COMMAND     any of /proc/bellows/counters, as it runs\n"
	"Files and processes\n"
	"  ls [-al]  cat  echo [-n]  mkdir [-p]  rm [-rf]  pwd  sync\n"
	"  sleep SECONDS  kill [-SIGNAL] PID  time COMMAND  true  false\n"
	"The shell\n"
	"  cd [FOLDER]  wait [PID]  exit [STATUS]  help\n"
	"  a | b    a; b    a && b    a || b    a &    < in    > out    >> log    2>&1\n"
	"  'plain'  \"with $NAME\"  $? (last status)  $! (last job)  $1 (argument)  # comment\n"
	"Try\n"
	"  set cache=off; time load; set cache=on; time load\n";

static int run_cd(char **arguments)
{
	const char *folder = arguments[1] ? arguments[1] : environment_find("HOME");

	if (arguments[1] && arguments[2])
		return complain("cd: one folder at a time");
	if (!folder)
		folder = "/";

	int result = SYSCALL(chdir, folder);
	return result < 0 ? complain("cd: %s: %s", folder, error_text(result)) : EXIT_SUCCESS;
}

static int run_exit(char **arguments)
{
	uint32_t status = shell.status;

	if (arguments[1] && !parse_number(arguments[1], &status))
		die(EXIT_USAGE, "exit: '%s' is not a number", arguments[1]);
	exit((int)status);
}

/* Not print(), which would end the shell if the output failed. */
static int run_help(char **arguments)
{
	int result = write_all(STDOUT, help_text, strlen(help_text));

	return result < 0 ? complain("%s: %s", arguments[0], error_text(result)) : EXIT_SUCCESS;
}

static int run_wait(char **arguments)
{
	uint32_t pid;
	int status, result;

	if (!arguments[1]) {
		while ((result = wait4(-1, &status, 0)) > 0)
			continue;
		return result == -ECHILD ? EXIT_SUCCESS : EXIT_FAILURE;
	}
	if (!parse_number(arguments[1], &pid) || (int)pid <= 0)
		return complain("wait: '%s' is not a process number", arguments[1]);
	result = wait4((int)pid, &status, 0);
	if (result == -ECHILD) {
		complain("wait: process %u is not a job of this shell", pid);
		return EXIT_NOT_FOUND;
	}
	return result < 0 ? EXIT_FAILURE : status_code(status);
}

builtin *builtin_find(const char *name)
{
	static const struct {
		const char *name;
		builtin *function;
	} builtins[] = {
		{ "cd", run_cd },
		{ "exit", run_exit },
		{ "help", run_help },
		{ "wait", run_wait },
	};

	for (size_t i = 0; i < LENGTH(builtins); i++)
		if (word_is(name, builtins[i].name))
			return builtins[i].function;
	return NULL;
}
