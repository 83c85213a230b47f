/* true: succeeds. */
#include "user/lib/program.h"

int main(int argc, char **argv)
{
	(void)argc;
	(void)argv;
	return EXIT_SUCCESS;
}
