/* Each price is a moving average: every measurement pulls it a little of the way to itself. */
#include "mm/tuned/prices.h"

#include "drivers/disk/disk.h"
#include "drivers/timer.h"
#include "kernel/base/kernel.h"

#define INERTIA 32                 /* measurements that move a price most of the way */
#define LONGEST (16 * MILLISECOND) /* a request that took longer met a pause of the host */
#define NARROW  8                  /* pages, in a request whose bytes hardly matter */
#define CALLS   128                /* of a codec, that make one measurement */

/* A memory card's prices.  A disk that seems quicker is in a burst, or is an emulator's RAM. */
#define CARD_PER_REQUEST 300000
#define CARD_PER_PAGE    200000

#define MOST_PROBES 64
#define SLOW_PROBES 3 /* in a row, which are enough */

static int32_t per_request;
static int32_t per_page = 20000; /* a guess, until there have been wide requests */

struct codec_price {
	uint32_t price;
	uint64_t calls, nanoseconds; /* the counters, when it was last worked out */
};

static struct codec_price compressing = { .price = PRICE_OF_FAULT };
static struct codec_price expanding = { .price = PRICE_OF_FAULT / 2 };

uint32_t price_of_request(size_t pages)
{
	return MAX(per_request + per_page * pages, CARD_PER_REQUEST + CARD_PER_PAGE * pages);
}

uint32_t price_of_transfer(void)
{
	return price_of_request(1) - price_of_request(0);
}

uint32_t price_of_compressing(void)
{
	return compressing.price;
}

uint32_t price_of_hit(void)
{
	return compressing.price + PRICE_OF_FAULT + expanding.price;
}

/* A disk that is quick while it is little used may not stay so.  Believe good news slowly. */
static void pull(int32_t *price, int32_t measured)
{
	*price += (measured - *price) / (measured > *price ? INERTIA : 8 * INERTIA);
}

void prices_note_request(size_t pages, uint64_t nanoseconds)
{
	static size_t pages_before;

	/* A disk may make the next request wait for this one's bytes, so judge them in pairs. */
	int32_t width = (pages + pages_before) / 2;
	int32_t time = MIN(nanoseconds, LONGEST);

	if (width <= NARROW)
		pull(&per_request, MAX(time - per_page * width, 0));
	else
		pull(&per_page, MAX(time - per_request, 0) / width);
	pages_before = pages;
}

/* 0 if it fails, which is for those to report who need the data. */
static uint32_t time_a_read(enum disk disk)
{
	uint64_t started = timer_now();

	disk_begin(disk, false);
	disk_add(0, disk_buffer[0], SECTOR_SIZE);
	if (disk_end() < 0)
		return 0;
	return MIN(timer_now() - started, LONGEST);
}

/* A slow disk may let a short burst through at once, so keep on until it is slow, or cannot be. */
void prices_probe_disk(void)
{
	enum disk disk = ramdisk_sectors(DISK_ROOT) > 0 ? DISK_SWAP : DISK_ROOT;
	uint32_t quickest = 0; /* of the slow ones in a row */
	size_t slow = 0;

	if (ata_sectors(disk) == 0)
		return;
	disk_acquire();
	for (size_t i = 0; i < MOST_PROBES && slow < SLOW_PROBES; i++) {
		uint32_t time = time_a_read(disk);

		if (time == 0)
			break;
		quickest = slow == 0 ? time : MIN(quickest, time);
		slow = time > 2 * MILLISECOND ? slow + 1 : 0;
	}
	disk_release();
	per_request = quickest;
}

static void review(struct codec_price *codec, uint64_t calls, uint64_t nanoseconds)
{
	if (calls - codec->calls < CALLS)
		return;

	uint32_t lately = (nanoseconds - codec->nanoseconds) / (calls - codec->calls);

	codec->price = (3 * codec->price + MIN(lately, 4 * codec->price)) / 4;
	codec->calls = calls;
	codec->nanoseconds = nanoseconds;
}

void prices_review(void)
{
	review(&compressing, counters.codec_compressions, counters.codec_compress_ns);
	review(&expanding, counters.codec_decompressions, counters.codec_decompress_ns);
}
