/* The guest's end of the launcher's tests: shows what arrives, and ends in the way it is asked. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static void print_words(char **words)
{
	for (; *words; words++)
		printf("%s%c", *words, '\0');
}

static void copy_input(void)
{
	for (int byte = getchar(); byte != EOF; byte = getchar())
		putchar(byte);
}

static void print_size(void)
{
	struct winsize size;

	if (isatty(STDIN_FILENO) && ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0)
		printf("size %d %d\n", size.ws_row, size.ws_col);
	else
		puts("no terminal");
}

/* Prints the terminal's size now and when it has changed, and then waits for the input to end. */
static void watch_terminal(void)
{
	sigset_t resize;

	sigemptyset(&resize);
	sigaddset(&resize, SIGWINCH);
	sigprocmask(SIG_BLOCK, &resize, NULL);
	print_size();
	if (isatty(STDIN_FILENO) && sigwaitinfo(&resize, NULL) == SIGWINCH)
		print_size();
	copy_input();
}

static void hang(void)
{
	puts("ready");
	(void)fflush(stdout);
	for (;;)
		pause();
}

static void flood(void)
{
	for (;;)
		puts("more");
}

int main(int argc, char **argv)
{
	const char *verb = argc > 1 ? argv[1] : "";
	int number = argc > 2 ? (int)strtol(argv[2], NULL, 10) : 0;

	if (strcmp(verb, "arguments") == 0)
		print_words(argv + 2);
	else if (strcmp(verb, "environment") == 0)
		print_words(environ);
	else if (strcmp(verb, "copy") == 0)
		copy_input();
	else if (strcmp(verb, "complain") == 0)
		fputs("a complaint\n", stderr);
	else if (strcmp(verb, "terminal") == 0)
		watch_terminal();
	else if (strcmp(verb, "hang") == 0)
		hang();
	else if (strcmp(verb, "flood") == 0)
		flood();
	else if (strcmp(verb, "signal") == 0)
		kill(getpid(), number);
	else if (strcmp(verb, "exit") == 0)
		return number;
	else
		abort();
	return 0;
}
