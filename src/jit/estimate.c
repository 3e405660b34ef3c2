#include "jit/estimate.h"

uint64_t jit_estimate_nanoseconds(struct arena *arena UNUSED, const struct ir_program *program)
{
    return 2000000 + 30000ULL * program->code.count;
}
