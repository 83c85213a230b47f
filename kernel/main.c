/* Start-up, in order.  Each step needs only those above it. */
#include "boot/multiboot.h"
#include "drivers/pic.h"
#include "drivers/serial.h"
#include "drivers/timer.h"
#include "drivers/vga.h"
#include "kernel/host.h"
#include "kernel/ipc.h"
#include "kernel/sched.h"
#include "kernel/server.h"
#include "kernel/x86.h"
#include "mm/alternatives/ghost.h"
#include "mm/audit/audit.h"
#include "mm/reclaim.h"
#include "mm/swap.h"
#include "mm/window.h"

NORETURN void kernel_main(uint32_t magic, paddr_t information);

static void wake_server_for_input(void)
{
	ipc_wake(process_find(1), false);
}

/* Process 1 does the part of start-up that has to sleep, then moves into the server for good. */
static void first_process(void)
{
	struct boot_info info = { .framed = host_is_framed };

	ata_init();
	swap_init();
	audit_at_boot();
	pic_attach(IRQ_SERIAL, wake_server_for_input);
	pic_attach(IRQ_KEYBOARD, wake_server_for_input);

	memcpy(info.command_line, boot.command_line, sizeof info.command_line);
	info.root_sectors = ramdisk_sectors(DISK_ROOT) ?: ata_sectors(DISK_ROOT);

	current->server_stack = server->boot_stack;
	ipc_call(MESSAGE_BOOT, &info, sizeof info);
}

void kernel_main(uint32_t magic, paddr_t information)
{
	cpu_init();
	serial_init();
	vga_init();

	multiboot_read(magic, information);
	host_init(boot.command_line);

	frame_init();
	pagetable_init();
	window_init();
	trace_init();
	ghost_init();
	server_load();

	pic_init();
	timer_init();
	process_start_thread(1, "server", first_process);
	process_start_thread(0, "reclaim", reclaim_thread);
	interrupts_on();
	sched_leave();
}
