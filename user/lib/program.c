/* From the stack that the kernel prepared to main(), and from there to exit(). */
#include "user/lib/program.h"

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
