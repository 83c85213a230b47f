/* The request being gathered is sent when the next piece cannot join it. */
#include "drivers/disk.h"

#include "drivers/timer.h"
#include "kernel/sched.h"

/* Reading through a gap this long and throwing it away is cheaper than a second request. */
#define MAX_GAP (8 * SECTORS_PER_PAGE)
#define SINK    disk_buffer[CLUSTER_PAGES - 1]

uint8_t disk_buffer[CLUSTER_PAGES][PAGE_SIZE] ALIGNED(PAGE_SIZE);

static struct lock lock = { .waiters = LIST_INIT(lock.waiters) };
static struct ata_piece pieces[ATA_MAX_SECTORS] ALIGNED(ATA_MAX_SECTORS * sizeof(struct ata_piece));

static struct request {
	enum disk disk;
	bool write;
	uint32_t first, end; /* sectors */
	size_t pieces;
	int error;
} request;

void disk_acquire(void)
{
	lock_acquire(&lock);
}

void disk_release(void)
{
	lock_release(&lock);
}

void disk_begin(enum disk disk, bool write)
{
	request = (struct request){ .disk = disk, .write = write };
}

static void send(void)
{
	__auto_type transfer = ramdisk_sectors(request.disk) ? ramdisk_transfer : ata_transfer;
	uint64_t started = timer_now();

	if (transfer(request.disk, request.write, request.first, pieces, request.pieces)) {
		request.error = -EIO;
		counters.disk_errors++;
	}
	request.pieces = 0;
	if (request.write) {
		counters.disk_writes++;
	} else {
		counters.disk_reads++;
		counters.disk_read_ns += timer_now() - started;
	}
}

static void append(void *bytes, size_t size)
{
	pieces[request.pieces++] = (struct ata_piece){ physical_address(bytes), size, 0 };
	request.end += size / SECTOR_SIZE;
}

static bool can_join(uint32_t sector, size_t size)
{
	return sector >= request.end && sector - request.end <= (request.write ? 0 : MAX_GAP) &&
	       sector + size / SECTOR_SIZE - request.first <= ATA_MAX_SECTORS;
}

void disk_add(uint32_t sector, void *bytes, size_t size)
{
	if (request.pieces && !can_join(sector, size))
		send();
	if (!request.pieces)
		request.first = request.end = sector;
	while (request.end < sector)
		append(SINK, MIN(PAGE_SIZE, (sector - request.end) * SECTOR_SIZE));
	append(bytes, size);
}

int disk_end(void)
{
	if (request.pieces)
		send();
	return request.error;
}

int disk_flush(enum disk disk)
{
	disk_acquire();

	int error = ramdisk_sectors(disk) ? 0 : ata_flush(disk);

	disk_release();
	return error;
}
