/* Deep recursion, ours and LLVM's, must not overflow the stack of whichever thread calls the driver. */
#pragma once

#include "util/macros.h"

/* Calls `work` here if megabytes of stack are left, and else on a thread of its own. False if that cannot start. */
bool thread_run_on_deep_stack(void *(*work)(void *context), void *context);
