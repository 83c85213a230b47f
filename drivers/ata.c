/*
 * ATA with 48-bit addresses, which allow large requests, and the bus-master DMA engine of a PCI IDE
 * controller.
 *
 * The process that wants a transfer starts it, and sleeps until the disk interrupts.  Without DMA,
 * the data goes through a port instead, with an interrupt for each sector.
 */
#include "drivers/ata.h"

#include "drivers/pci.h"
#include "drivers/pic.h"
#include "drivers/timer.h"
#include "kernel/host.h"
#include "kernel/sched.h"
#include "kernel/x86.h"

#define TIMEOUT (31 * SECOND) /* a real disk may take 30 over a command, and 31 over a reset */

enum { DATA = 0x1f0, FEATURES, COUNT, LBA_LOW, LBA_MIDDLE, LBA_HIGH, DEVICE, COMMAND };
enum { STATUS = COMMAND, CONTROL = 0x3f6, QUIET_STATUS = CONTROL /* clears no interrupt */ };
enum { BUSY = 0x80, FAULT = 0x20, WANTS_DATA = 0x08, FAILED = 0x01, NO_CHANNEL = 0xff };
enum { USE_LBA = 0xe0, RESET = 0x04 };
enum { READ_PIO = 0x24, WRITE_PIO = 0x34, READ_DMA = 0x25, WRITE_DMA = 0x35 };
enum { FLUSH = 0xea, IDENTIFY = 0xec };
enum { WORD_CAPABILITIES = 49, HAS_DMA = 0x100, WORD_SECTORS = 100 /* 0 without LBA48 */ };

enum { DMA_COMMAND = 0, DMA_START = 0x01, DMA_TO_MEMORY = 0x08 };
enum { DMA_STATUS = 2, DMA_FAILED = 0x02, DMA_INTERRUPTED = 0x04 };
enum { DMA_PIECES = 4, LAST_PIECE = 0x8000 };

static struct {
	uint32_t sectors;
	bool dma, dead;
} disks[DISK_COUNT];

static uint16_t dma_port;
static struct list waiter = LIST_INIT(waiter);

static void wake_waiter(void)
{
	sched_wake_all(&waiter);
}

/* The status means nothing for 400 ns after a write, which is as long as four reads take. */
static uint8_t settled_status(void)
{
	for (int i = 0; i < 4; i++)
		in8(QUIET_STATUS);
	return in8(STATUS);
}

/* Stop using a disk that does not answer, and reset the channel, which the other disk needs. */
static int give_up(enum disk disk)
{
	struct list nobody = LIST_INIT(nobody); /* so that no late interrupt cuts a pause short */

	host_log("the %s disk does not answer", disk == DISK_ROOT ? "root" : "swap");
	disks[disk].dead = true;
	out8(CONTROL, RESET);
	sched_sleep(&nobody, timer_now() + MILLISECOND);
	out8(CONTROL, 0);
	sched_sleep(&nobody, timer_now() + 2 * MILLISECOND);
	return -EIO;
}

/* Sleep until the disk is not busy, and return its status.  Some steps end with no interrupt, so
 * look again at each tick. */
static int await_status(enum disk disk, uint8_t busy)
{
	for (uint64_t deadline = timer_now() + TIMEOUT;; sched_sleep(&waiter, 0)) {
		uint8_t status = settled_status();

		if (!(status & busy))
			return status;
		if (timer_now() > deadline)
			return give_up(disk);
	}
}

/* Wait for the end of a step, after which WANTS_DATA must be as `expected`. */
static int await_step(enum disk disk, uint8_t expected)
{
	int status = await_status(disk, BUSY);

	return status >= 0 && (status & (FAULT | FAILED | WANTS_DATA)) == expected ? 0 : -EIO;
}

/* These registers remember the last two bytes written to them. */
static void set_register(uint16_t port, uint8_t upper, uint8_t lower)
{
	out8(port, upper);
	out8(port, lower);
}

static int send_command(enum disk disk, uint8_t command, uint32_t sector, size_t sectors)
{
	if (disks[disk].dead)
		return -EIO;
	/* A channel that is busy after a reset ignores the choice of disk, so make it twice. */
	for (int attempt = 0; attempt < 2; attempt++) {
		out8(DEVICE, USE_LBA | disk << 4);
		if (await_status(disk, BUSY | WANTS_DATA) < 0)
			return -EIO;
	}
	set_register(COUNT, sectors >> 8, sectors);
	set_register(LBA_LOW, sector >> 24, sector);
	set_register(LBA_MIDDLE, 0, sector >> 8);
	set_register(LBA_HIGH, 0, sector >> 16);
	out8(COMMAND, command);
	return 0;
}

static int move_sector(enum disk disk, bool write, uint16_t *words)
{
	int error = await_step(disk, WANTS_DATA);

	for (size_t i = 0; !error && i < SECTOR_SIZE / sizeof *words; i++) {
		if (write)
			out16(DATA, words[i]);
		else
			words[i] = in16(DATA);
	}
	return error;
}

static int move_by_port(enum disk disk, bool write, const struct ata_piece *pieces, size_t count)
{
	for (size_t i = 0; i < count; i++)
		for (size_t done = 0; done < pieces[i].size; done += SECTOR_SIZE)
			if (move_sector(disk, write, kernel_address(pieces[i].address + done)))
				return -EIO;
	return await_step(disk, 0);
}

static int move_by_dma(enum disk disk, bool write)
{
	uint64_t deadline = timer_now() + TIMEOUT;
	uint8_t direction = write ? 0 : DMA_TO_MEMORY, status;

	out8(dma_port + DMA_COMMAND, direction | DMA_START);
	while (!((status = in8(dma_port + DMA_STATUS)) & DMA_INTERRUPTED) && timer_now() < deadline)
		sched_sleep(&waiter, deadline);
	out8(dma_port + DMA_COMMAND, direction);

	if (!(status & DMA_INTERRUPTED))
		return give_up(disk);
	return await_step(disk, 0) || (status & DMA_FAILED) ? -EIO : 0;
}

int ata_transfer(enum disk disk, bool write, uint32_t sector, struct ata_piece *pieces,
		 size_t count)
{
	size_t sectors = 0;

	for (size_t i = 0; i < count; i++)
		sectors += pieces[i].size / SECTOR_SIZE;
	if (sector >= disks[disk].sectors || sectors > disks[disk].sectors - sector)
		return -EIO;
	if (!disks[disk].dma)
		return send_command(disk, write ? WRITE_PIO : READ_PIO, sector, sectors)
			       ?: move_by_port(disk, write, pieces, count);

	/* The engine is prepared before the disk gets its command, and started after. */
	pieces[count - 1].flags = LAST_PIECE;
	out32(dma_port + DMA_PIECES, physical_address(pieces));
	out8(dma_port + DMA_COMMAND, write ? 0 : DMA_TO_MEMORY);
	out8(dma_port + DMA_STATUS, DMA_FAILED | DMA_INTERRUPTED); /* writing ones clears them */
	return send_command(disk, write ? WRITE_DMA : READ_DMA, sector, sectors)
		       ?: move_by_dma(disk, write);
}

int ata_flush(enum disk disk)
{
	return send_command(disk, FLUSH, 0, 0) ?: await_step(disk, 0);
}

uint32_t ata_sectors(enum disk disk)
{
	return disks[disk].sectors;
}

void ata_init(void)
{
	uint16_t identity[SECTOR_SIZE / 2];
	const any_u32 *sectors = (any_u32 *)&identity[WORD_SECTORS]; /* low half, high half */

	/* With no disk to drive them the wires read as ones, but BUSY's may be pulled down. */
	if ((in8(STATUS) | BUSY) == NO_CHANNEL)
		return;
	dma_port = pci_enable_ide_dma();
	pic_attach(IRQ_ATA, wake_waiter);
	out8(CONTROL, 0); /* the firmware may have left the disks' interrupts off */

	/* An absent disk ignores IDENTIFY and a CD drive refuses it: neither then offers data. */
	for (enum disk disk = 0; disk < DISK_COUNT; disk++) {
		if (send_command(disk, IDENTIFY, 0, 0) || move_sector(disk, false, identity))
			continue;
		disks[disk].sectors = sectors[1] ? UINT32_MAX : sectors[0];
		disks[disk].dma = dma_port && (identity[WORD_CAPABILITIES] & HAS_DMA);
	}
}
