/* The cores that the process may use, as opposed to those of whichever thread calls the driver. */
#pragma once

#include <sched.h>

/* Room for 8,192 cores, the most that Linux supports. */
struct affinity {
    cpu_set_t cores[8];
};

/* Empty if the kernel does not tell. */
struct affinity affinity_of_caller(void);
struct affinity affinity_of_process(void);
