/* The driver's own shared library, and those that it opens. */
#pragma once

#include <limits.h>

#include "util/map.h"

/* Differs between any two builds of the driver. */
struct hash library_build_id(void);

/* The absolute path of a file in the driver's directory, or just its name if that directory is unknown. */
void library_find_beside(char path[PATH_MAX], const char *name);

/*
 * Opens a library for the rest of the process's life, and binds its symbols now, so that no later call into it needs
 * the dynamic loader. NULL on failure, with the reason in `*error`.
 */
const void *library_load_symbol(const char *path, const char *symbol, const char **error);
