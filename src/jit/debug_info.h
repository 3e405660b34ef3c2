/*
 * Makes loaded code known to those who walk the stack: libgcc's unwinder, which backtrace() uses, and debuggers that
 * have gdb's JIT interface. Thread-safe.
 */
#pragma once

#include "jit/jit.h"

enum { DEBUG_INFO_NAME_BYTES = 160 };

struct debug_info;

/* NULL when out of memory. The code runs all the same then. */
struct debug_info *debug_info_register(const struct machine_code *loaded, const char *name);

/* Both take NULL too. The code must still be loaded. */
void debug_info_rename(struct debug_info *info, const char *name);
void debug_info_unregister(struct debug_info *info);

/*
 * Loads a function that calls its third argument with its first two, and returns what that returns. It puts a frame on
 * the stack whose name can be chosen. Gives zeros unless a debugger is there to read the name. For jit_unload().
 */
struct machine_code debug_info_load_trampoline(void);
