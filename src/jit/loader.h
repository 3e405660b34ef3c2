/*
 * Opens the back end's library at the first need, so that a run with warm caches never pays for LLVM.
 *
 * Opening takes the dynamic loader's lock. The application may be holding that lock while it waits for a draw, as when
 * a library's constructor renders. So no thread that a draw waits for may be the one to open the back end.
 */
#pragma once

#include "jit/backend.h"

/* NULL if it cannot be loaded; the first caller gets a line that says why. */
const struct backend *jit_backend(void);

/* Whether jit_backend() has its answer, and so will not take the loader's lock. */
bool jit_backend_is_known(void);
