/* Lays the sections of an ELF object end to end and resolves the references between them. */
#pragma once

#include "jit/jit.h"

/* NULL, or what is wrong with the object. */
const char *jit_link_object(struct arena *arena, const uint8_t *object, struct machine_code *code);
