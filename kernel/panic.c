/* A panic says what went wrong and where, and stops the machine. */
#include "kernel/panic.h"

#include "kernel/backtrace.h"
#include "kernel/host.h"
#include "kernel/lib/format.h"
#include "kernel/x86.h"

void panic(const char *format, ...)
{
	static bool panicking;
	char bytes[200];
	struct text message = TEXT_IN(bytes);
	va_list arguments;

	interrupts_off();
	if (!panicking) {
		panicking = true;
		va_start(arguments, format);
		text_vformat(&message, format, arguments);
		va_end(arguments);
		host_log("panic: %s", bytes);
		backtrace_print();
	}
	host_halt(EXIT_FAILED_TO_RUN);
}
