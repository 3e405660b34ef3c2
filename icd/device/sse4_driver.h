/*
 * The driver's vector code needs AVX2. For older CPUs the driver is built a second time, and the library that the
 * manifest names hands the loader's calls on to that one. So the fast code pays nothing for the choice.
 */
#pragma once

#include "util/macros.h"

/* Whether the other library must answer in place of this one. */
bool sse4_driver_is_needed(void);

/* One of its exports. NULL if it cannot be loaded, after a line that says why. */
const void *sse4_driver_export(const char *name);
