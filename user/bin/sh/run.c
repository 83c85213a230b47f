/* How commands are combined: in lists, under conditions, and in pipelines. */
#include "user/bin/sh/shell.h"

#define STATUS_INTERRUPTED (128 + SIGINT)

/* The part of `rest` before its first token of one of these kinds.  Both are taken off `rest`. */
static struct span take_until(struct span *rest, unsigned kinds)
{
	struct span part = { rest->first, rest->first };

	while (part.end < rest->end && !(part.end->kind & kinds))
		part.end++;
	rest->first = MIN(part.end + 1, rest->end);
	return part;
}

static bool is_empty(struct span span)
{
	return span.first == span.end;
}

/* Ctrl-C ends the whole line, not only the command that was running. */
static bool was_interrupted(void)
{
	return shell.interactive && shell.status == STATUS_INTERRUPTED;
}

static void move_descriptor(int from, int to)
{
	if (from != to) {
		must(dup2(from, to), "dup2");
		close(from);
	}
}

/* Starts a command that reads *input.  Unless it is the last, *input is then its output. */
static int start_stage(struct span command, int *input, bool last)
{
	int ends[2] = { STDIN, STDOUT };
	int result = last ? 0 : pipe(ends);

	if (result < 0)
		complain("cannot make a pipe: %s", error_text(result));
	else
		result = command_fork();
	if (result == 0) {
		if (!last)
			close(ends[0]);
		move_descriptor(*input, STDIN);
		move_descriptor(ends[1], STDOUT);
		exit(command_run(command, true));
	}
	if (*input != STDIN)
		close(*input);
	if (ends[1] != STDOUT)
		close(ends[1]);
	*input = ends[0];
	return result;
}

/* A pipeline's status is that of its last command. */
static int run_pipeline(struct span pipeline, bool expendable)
{
	struct span rest = pipeline;
	int pids[MAX_TOKENS / 2 + 1], count = 0;
	int input = STDIN, status = EXIT_FAILURE;

	take_until(&rest, TOKEN_PIPE);
	if (is_empty(rest))
		return command_run(pipeline, expendable);

	do {
		struct span command = take_until(&pipeline, TOKEN_PIPE);

		pids[count] = start_stage(command, &input, is_empty(pipeline));
	} while (pids[count++] > 0 && !is_empty(pipeline));
	if (input != STDIN)
		close(input);
	for (int i = 0; i < count; i++)
		status = pids[i] > 0 ? command_wait(pids[i]) : EXIT_FAILURE;
	return status;
}

static void run_conditions(struct span rest, bool expendable)
{
	for (bool wanted = true;;) {
		struct span pipeline = take_until(&rest, TOKEN_AND | TOKEN_OR);

		if (wanted)
			shell.status = run_pipeline(pipeline, expendable && is_empty(rest));
		if (is_empty(rest) || was_interrupted())
			return;
		wanted = (pipeline.end->kind == TOKEN_AND) == (shell.status == EXIT_SUCCESS);
	}
}

/* A job shares the terminal with the shell, but must neither read it nor be hit by its Ctrl-C. */
static void start_job(struct span conditions)
{
	int pid = command_fork();

	if (pid == 0) {
		shell.interactive = false;
		signal_set(SIGINT, SIG_IGN);
		signal_set(SIGQUIT, SIG_IGN);
		move_descriptor(must(open("/dev/null", O_RDONLY, 0), "/dev/null"), STDIN);
		run_conditions(conditions, true);
		exit(shell.status);
	}
	shell.status = pid > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
	if (pid > 0)
		shell.last_job = pid;
}

void run_list(struct span list)
{
	while (!is_empty(list)) {
		struct span conditions = take_until(&list, TOKEN_END | TOKEN_BACKGROUND);

		if (conditions.end->kind == TOKEN_BACKGROUND)
			start_job(conditions);
		else
			run_conditions(conditions, false);
		if (was_interrupted())
			return;
	}
}
