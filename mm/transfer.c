/* Copies go a piece at a time, each piece within one page on both sides. */
#include "mm/transfer.h"

#include "kernel/process.h"
#include "mm/fault.h"
#include "mm/file.h"
#include "mm/lru.h"

#define rest_of_page(position) (PAGE_SIZE - (size_t)((position) % PAGE_SIZE))

/* The frame at one of the caller's addresses, or NULL. */
static struct frame *reach_caller(vaddr_t address, bool write)
{
	struct space *space = current->space;
	pte_t *entry = address < USER_END ? pagetable_find(space->directory, address) : NULL;

	if (!entry || (write && !(*entry & PTE_WRITABLE))) {
		if (fault_handle(space, address, write))
			return NULL;
		entry = pagetable_find(space->directory, address);
	}
	*entry |= PTE_ACCESSED;
	trace_use(space, address, write);
	return pte_frame(*entry);
}

static void copy(void *here, void *there, size_t size, bool to_there)
{
	memmove(to_there ? there : here, to_there ? here : there, size);
}

int transfer_caller(void *buffer, vaddr_t address, size_t size, bool to_caller)
{
	for (size_t piece; size; size -= piece, address += piece, buffer += piece) {
		struct frame *frame = reach_caller(address, to_caller);

		if (!frame)
			return -EFAULT;
		piece = MIN(size, rest_of_page(address));
		copy(buffer, frame_bytes(frame) + address % PAGE_SIZE, piece, to_caller);
	}
	return 0;
}

/* Move a piece between one page of an object and memory that will stay put. */
static int move_piece(struct object *object, const struct transfer *piece, void *bytes)
{
	pageno_t index = piece->offset / PAGE_SIZE;
	size_t start = piece->offset % PAGE_SIZE;
	struct page *page;
	int error = piece->write ? file_fetch_to_write(object, index, start, piece->size, &page)
				 : object_fetch(object, index, FETCH_READ, &page);

	if (error)
		return error;
	copy(bytes, frame_bytes(page->frame) + start, piece->size, piece->write);
	if (piece->write)
		object->size = MAX(object->size, piece->offset + piece->size);

	/* Reading through a page in small steps is one use of it, not many. */
	if (index != object->last_copied)
		lru_touch(page->frame);
	object->last_copied = index;
	return 0;
}

/*
 * The same with the caller's memory, whose frame is pinned while the object's page is fetched.
 * That may sleep, and meanwhile write-back may clean the caller's page, so dirty it afterwards.
 */
static int move_callers_piece(struct object *object, const struct transfer *piece)
{
	struct frame *frame = reach_caller(piece->address, !piece->write);

	if (!frame)
		return -EFAULT;
	page_pin(frame->page);

	int error = move_piece(object, piece, frame_bytes(frame) + piece->address % PAGE_SIZE);

	if (piece->write)
		page_unpin(frame->page);
	else
		page_modify_and_unpin(frame->page);
	return error;
}

int transfer_object(struct object *object, const struct transfer *request)
{
	struct transfer piece = *request;
	size_t done = 0;
	int error = request->write && request->offset > object->size ? file_clear_tail(object) : 0;

	while (!error && done < request->size && (piece.write || piece.offset < object->size)) {
		piece.size = MIN(request->size - done, rest_of_page(piece.offset));
		if (!piece.write)
			piece.size = MIN(piece.size, object->size - piece.offset);
		if (piece.caller)
			piece.size = MIN(piece.size, rest_of_page(piece.address));
		error = piece.caller ? move_callers_piece(object, &piece)
				     : move_piece(object, &piece, (void *)piece.address);
		done += error ? 0 : piece.size;
		piece.offset += piece.size;
		piece.address += piece.size;
	}
	/* -ENODEV: the file was cut short while we slept, which is just its end. */
	return done || error == -ENODEV ? (int)done : error;
}
