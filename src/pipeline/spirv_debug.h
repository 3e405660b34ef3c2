/* TUFF_DEBUG=spirv and TUFF_DEBUG=validate. Both only print: neither ever rejects a module. */
#pragma once

#include "spirv/spirv.h"

/* Does what the options ask for, if anything. */
void spirv_debug_module(struct arena *arena, const struct spirv_source *source);
