/* Just enough PCI to find the disk controller's DMA engine. */
#pragma once

#include "kernel/lib/base.h"

/* Let the IDE controller at the PC's traditional ports master the bus.  Returns its first DMA port,
 * or 0 for none. */
uint16_t pci_enable_ide_dma(void);
