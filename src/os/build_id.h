/* Tells builds of the driver apart. */
#pragma once

#include "util/map.h"

/* Differs whenever the machine code that the driver generates might: by build, instruction set and debug options. */
struct hash code_identity(void);
