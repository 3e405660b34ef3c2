/* The tests of the vector layer, in code that is built for one instruction set. Returns the count of failures. */
#pragma once

int run_simd_checks(void);
