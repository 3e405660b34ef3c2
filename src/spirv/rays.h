/* What the front end's two files for ray tracing share: access to a struct ray_query, whose members have a word a lane.
 */
#pragma once

#include "abi/ray.h"
#include "spirv/translator.h"

/* A struct ray_query or a struct ray_hit, at base + offset. */
struct ray_place {
    ir_value base, offset;
};

#define QUERY_MEMBER(member) ((uint32_t)offsetof(struct ray_query, member))
#define HIT_MEMBER(member) ((uint32_t)offsetof(struct ray_hit, member))

/* For the two values of a hit that are not among its own members. */
enum { HIT_OBJECT_TO_WORLD = sizeof(struct ray_hit), HIT_WORLD_TO_OBJECT };

/* `index` counts on from the member, in vectors. */
ir_value ray_load(struct ir_builder *b, struct ray_place place, uint32_t member, uint32_t index);
void ray_store(struct ir_builder *b, struct ray_place place, uint32_t member, uint32_t index, ir_value value);

struct ray_place ray_hit_in(struct ir_builder *b, struct ray_place query, bool is_committed);

/* Like ray_load(), but also for the matrices, and gives the coordinates themselves for `vertices`. */
ir_value ray_load_from_hit(struct ir_builder *b, struct ray_place hit, uint32_t member, uint32_t index);

/*
 * Starts a ray. The instruction has the structure, the flags and the mask from operand `first` on, and the origin, the
 * bounds and the direction from `second` on.
 */
void ray_begin(struct translator *t, const struct instruction *in, struct ray_place query, uint32_t first,
               uint32_t second);

/* The active lanes, as an argument of a helper. */
ir_value ray_active_lanes(struct ir_builder *b);

/* Takes bytes from the subgroup's private memory, and returns their address. */
ir_value ray_take_private_memory(struct translator *t, uint64_t bytes);

/* An operand's scalar, which must have 32 bits. */
ir_value ray_word_operand(struct translator *t, const struct instruction *in, uint32_t index, uint32_t part);
