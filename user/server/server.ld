/* The server's image, as struct server_header in kernel/abi/server.h describes it. */
ENTRY(server_entry)

SECTIONS
{
	. = 0xa0000000; /* SERVER_START */
	.text : { KEEP(*(.header)) *(.text .text.*) *(.rodata .rodata.*) }

	. = ALIGN(4096);
	server_data_start = .;
	.data : { *(.boot_stack) *(.data .data.*) *(.got .got.plt) }
	.bss : { *(.bss .bss.*) *(COMMON) }
	. = ALIGN(4096);
	server_end = .;

	/DISCARD/ : { *(.eh_frame) *(.note .note.*) *(.comment) }
}
