/* Measures frames the way a program lives them: record, submit, wait. */
#pragma once

#include "support/gpu.h"

/*
 * The median time of a frame in milliseconds, over at least 3 frames and `seconds`.
 * Warm-up frames come first and do not count, so that drivers finish compiling. If `seconds` is negative, there is
 * one frame and no warm-up.
 */
double time_frames(void (*record_frame)(VkCommandBuffer commands), double seconds);

/* The same for frames that need no device. */
double time_host_frames(void (*run_frame)(void), double seconds);
