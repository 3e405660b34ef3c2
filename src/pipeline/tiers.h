/* Chooses among the forms of a program, and decides when a better one is worth making. */
#pragma once

#include "pipeline/program.h"

struct program_slots {
    struct program_slot *general;        /* NULL when out of memory */
    struct program_slot *large_triangle; /* only of a fragment program */
};

/* The slots for a draw or dispatch with these descriptors. They last as long as the program. */
struct program_slots tiers_find_slots(struct program *program, const struct shader_bindings *bindings, VkExtent2D area);

void tiers_init(struct program *program);
void tiers_finish(struct program *program);
