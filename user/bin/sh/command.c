/* One command: its arguments, its redirections, and the process that runs it. */
#include "user/bin/sh/shell.h"

#define DESCRIPTORS 10 /* that a redirection can name */

/* The expanded words of the command at hand. */
static char word_bytes[2 * LINE_SIZE];
static struct text words;

static char *expand(const struct token *word)
{
	char *expanded = expand_word(word, &words);

	if (!expanded)
		complain("a command may expand to at most %u bytes", sizeof word_bytes);
	return expanded;
}

static bool gather_arguments(struct span command, char **arguments)
{
	words = TEXT_IN(word_bytes);
	for (const struct token *token = command.first; token < command.end; token++) {
		if (token->kind == TOKEN_REDIRECT)
			token++;
		else if (!(*arguments++ = expand(token)))
			return false;
	}
	*arguments = NULL;
	return true;
}

/* ---- Redirections ---- */

static int redirect(const char *symbol, const char *target)
{
	int descriptor = *symbol == '<' ? STDIN : STDOUT;
	int flags = O_RDONLY;
	uint32_t source;

	if (*symbol >= '0' && *symbol <= '9')
		descriptor = *symbol++ - '0';
	if (word_after(symbol, ">&"))
		return parse_number(target, &source) ? dup2((int)source, descriptor) : -EBADF;
	if (*symbol == '>')
		flags = O_WRONLY | O_CREAT | (symbol[1] == '>' ? O_APPEND : O_TRUNC);

	int file = open(target, flags, 0666);
	if (file < 0 || file == descriptor)
		return file;
	int result = dup2(file, descriptor);
	close(file);
	return result;
}

static bool redirect_all(struct span command)
{
	for (const struct token *token = command.first; token < command.end; token++) {
		if (token->kind != TOKEN_REDIRECT)
			continue;

		const char *target = expand(token + 1);
		if (!target)
			return false;
		int result = redirect(token->text, target);
		if (result < 0) {
			complain("%s: %s", target, error_text(result));
			return false;
		}
	}
	return true;
}

/* A builtin runs in the shell's own process, so its redirections have to be undone. */
static int run_builtin(builtin *function, struct span command, char **arguments)
{
	int saved[DESCRIPTORS];

	for (int i = 0; i < DESCRIPTORS; i++)
		saved[i] = SYSCALL(fcntl64, i, F_DUPFD_CLOEXEC, DESCRIPTORS);

	int status = redirect_all(command) ? function(arguments) : EXIT_FAILURE;

	for (int i = 0; i < DESCRIPTORS; i++) {
		if (saved[i] == -EBADF)
			close(i);
		else if (saved[i] >= 0 && dup2(saved[i], i) == i)
			close(saved[i]);
	}
	return status;
}

/* ---- Programs ---- */

static NORETURN void become(struct span command, char **arguments)
{
	if (!redirect_all(command))
		exit(EXIT_FAILURE);
	if (!arguments[0])
		exit(EXIT_SUCCESS);
	program_execute(arguments);
}

int command_fork(void)
{
	int pid = fork();

	if (pid < 0)
		complain("cannot start a process: %s", error_text(pid));
	return pid;
}

static void report_signal(int pid, int signal)
{
	static const char *const names[SIGRTMAX + 1] = {
		[SIGILL] = " (illegal instruction)",
		[SIGABRT] = " (aborted)",
		[SIGBUS] = " (bus error)",
		[SIGFPE] = " (arithmetic error)",
		[SIGKILL] = " (killed)",
		[SIGSEGV] = " (segmentation fault)",
	};

	if (signal == SIGINT && shell.interactive)
		write_all(STDERR, "\n", 1);
	else if (signal != SIGINT && signal != SIGPIPE)
		complain("process %d was ended by signal %d%s", pid, signal,
			 names[signal] ? names[signal] : "");
}

int command_wait(int pid)
{
	int status, result;

	while ((result = wait4(pid, &status, 0)) == -EINTR)
		continue;
	must(result, "wait");
	if (WIFSIGNALED(status))
		report_signal(pid, WTERMSIG(status));
	return status_code(status);
}

int command_run(struct span command, bool expendable)
{
	static char *arguments[MAX_TOKENS + 1];

	if (!gather_arguments(command, arguments))
		return EXIT_FAILURE;

	builtin *function = arguments[0] ? builtin_find(arguments[0]) : NULL;
	if (function)
		return run_builtin(function, command, arguments);

	int pid = expendable ? 0 : command_fork();
	if (pid == 0)
		become(command, arguments);
	return pid > 0 ? command_wait(pid) : EXIT_FAILURE;
}
