/* Opens the back end's library at the first need, so that a run with warm caches never pays for LLVM. */
#pragma once

#include "jit/backend.h"

/* NULL if it cannot be loaded; the first caller gets a line that says why. */
const struct backend *jit_backend(void);
