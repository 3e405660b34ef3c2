/* What libFuzzer calls. A target aborts on a fault that the sanitizers cannot see. */
#pragma once

#include <stdio.h>
#include <stdlib.h>

#include "util/macros.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) ((condition) ? (void)0 : (fprintf(stderr, "broken: %s\n", #condition), abort()))
