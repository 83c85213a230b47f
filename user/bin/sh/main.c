/* Where the shell's lines come from: its arguments, a script, or whoever is at the terminal. */
#include "user/bin/sh/shell.h"

#define SCRIPT_DESCRIPTOR 20 /* out of the reach of redirections, which name one digit */

struct shell shell;

static const char *command_text; /* what is left of the argument of -c */
static int input = STDIN;

/* One byte at a time, so that whatever follows this line is left for the commands to read. */
static int read_byte(char *byte)
{
	if (!command_text)
		return read(input, byte, 1);
	if (!*command_text)
		return 0;
	*byte = *command_text++;
	return 1;
}

/* Appends a line, with its newline.  Returns its length, 0 at the end of input, or an error. */
static int read_line(struct text *text)
{
	int length = 0, result;
	char byte = '\0';

	while (byte != '\n' && (result = read_byte(&byte)) > 0) {
		text_format(text, "%c", byte ? byte : ' ');
		length++;
	}
	if (result < 0)
		return result;
	return text->length + 1 < text->capacity ? length : -E2BIG;
}

static void prompt(const char *text)
{
	if (shell.interactive)
		write_all(STDERR, text, strlen(text));
}

/* -EINTR after Ctrl-C.  That is held back until the wait has begun, or it could go unnoticed. */
static int prompt_and_wait(const char *text)
{
	sigset_t interrupt = SIGNAL_BIT(SIGINT), usual;
	struct pollfd keys = { input, POLLIN, 0 };

	if (!shell.interactive)
		return 0;
	SYSCALL(rt_sigprocmask, SIG_BLOCK, &interrupt, &usual, sizeof usual);
	prompt(text);

	int result = SYSCALL(ppoll, &keys, 1, NULL, &usual, sizeof usual);

	SYSCALL(rt_sigprocmask, SIG_SETMASK, &usual, NULL, sizeof usual);
	return result;
}

/* Someone at a terminal can try again, but a script must not go on after a line was skipped. */
static void reject_line(void)
{
	shell.status = EXIT_USAGE;
	if (!shell.interactive)
		exit(shell.status);
}

/* Reads lines until they make whole commands, and runs those.  False at the end of input. */
static bool read_and_run(void)
{
	static char buffer[LINE_SIZE];
	struct text text = TEXT_IN(buffer);
	enum parse_result parsed = PARSE_UNFINISHED;
	struct span tokens;

	while (parsed == PARSE_UNFINISHED) {
		int result = prompt_and_wait(text.length ? "> " : "$ ");

		if (result != -EINTR)
			result = read_line(&text);
		if (result == -EINTR || (result == 0 && text.length == 0)) {
			prompt("\n");
			return result == -EINTR;
		}
		parsed = PARSE_ERROR;
		if (result == -E2BIG)
			complain("a line may have at most %u bytes", LINE_SIZE - 2);
		else if (must(result, "cannot read commands") == 0)
			complain("syntax error: the input ends within a quote or a command");
		else
			parsed = parse_line(text.bytes, &tokens);
	}
	if (parsed == PARSE_OK)
		run_list(tokens);
	else
		reject_line();
	return true;
}

static void open_script(const char *path)
{
	int file = open(path, O_RDONLY, 0);

	if (file < 0)
		die(EXIT_NOT_FOUND, "%s: %s", path, error_text(file));
	input = must(SYSCALL(fcntl64, file, F_DUPFD_CLOEXEC, SCRIPT_DESCRIPTOR), path);
	close(file);
}

/* Unlike SIG_IGN, a handler interrupts the read of a line, and is forgotten by execve(). */
static void survive(int signal)
{
	(void)signal;
}

/* The CD image's root disk has a message of the day, which says what to try. */
static void greet(void)
{
	int file = open("/etc/motd", O_RDONLY, 0);
	char bytes[256];

	if (file >= 0) {
		for (int size; (size = read(file, bytes, sizeof bytes)) > 0;)
			write_all(STDERR, bytes, size);
		close(file);
	}
	prompt("Type `help` to see what there is.\n");
}

int main(int argc, char **argv)
{
	shell.parameters = argv;
	if (argc > 2 && word_is(argv[1], "-c")) {
		command_text = argv[2];
		shell.parameters = argv + 3;
	} else if (argc > 1 && argv[1][0] == '-') {
		die(EXIT_USAGE, "usage: sh [-c COMMANDS [NAME] | SCRIPT] [ARGUMENT]...");
	} else if (argc > 1) {
		open_script(argv[1]);
		shell.parameters = argv + 1;
	} else if (is_terminal(STDIN)) {
		shell.interactive = true;
		signal_set(SIGINT, (vaddr_t)survive);
		signal_set(SIGQUIT, (vaddr_t)survive);
		signal_set(SIGTSTP, SIG_IGN); /* nothing here could continue a stopped command */
		greet();
	}
	while (read_and_run())
		continue;
	return shell.status;
}
