/* A function's configuration registers are reached by naming one at one port and using another. */
#include "drivers/pci.h"

#include "kernel/x86.h"

#define CONFIG_ENABLE    0x80000000u
#define FUNCTIONS_ON_BUS 256

enum { CONFIG_ADDRESS = 0xcf8, CONFIG_DATA = 0xcfc };
enum { REGISTER_CLASS = 0x08, CLASS_IDE = 0x0101, CAN_MASTER_BUS = 0x8000, RELOCATED = 0x0100 };
enum { REGISTER_COMMAND = 0x04, USE_PORTS = 0x01, MASTER_BUS = 0x04, REGISTER_DMA_PORTS = 0x20 };

static uint32_t select_register(unsigned function, unsigned offset)
{
	out32(CONFIG_ADDRESS, CONFIG_ENABLE | function << 8 | offset);
	return in32(CONFIG_DATA);
}

uint16_t pci_enable_ide_dma(void)
{
	for (unsigned function = 0; function < FUNCTIONS_ON_BUS; function++) {
		uint32_t class = select_register(function, REGISTER_CLASS);

		/* A channel in PCI's "native mode" has other ports than those that ata.c uses. */
		if (class >> 16 == CLASS_IDE && (class & CAN_MASTER_BUS) && !(class & RELOCATED)) {
			uint16_t command = select_register(function, REGISTER_COMMAND);

			out16(CONFIG_DATA, command | USE_PORTS | MASTER_BUS);
			return select_register(function, REGISTER_DMA_PORTS) & ~3u;
		}
	}
	return 0;
}
