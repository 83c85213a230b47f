/* What the system calls itself. */
#pragma once

/* C libraries and programs go by these to decide which calls they may use. */
#define SYSTEM_NAME    "Linux"
#define SYSTEM_RELEASE "6.1.0-bellows"
#define SYSTEM_VERSION "Bellows"
