/* Which instruction set the vector code of this library was built for. The driver is linked once for each. */
#pragma once

#include "os/cpu.h"

extern const enum isa simd_isa;
