/* What travels between graphics stages, in slots of 32 bits. */
#pragma once

#include "abi/limits.h"
#include "util/macros.h"

enum slot {
    SLOT_POSITION, /* four; always the start of a vertex record */
    SLOT_LOCATION = SLOT_POSITION + 4,
    SLOT_POINT_COORD = SLOT_LOCATION + 4 * MAX_LOCATIONS, /* two */
    SLOT_LINE_EDGE = SLOT_POINT_COORD + 2, /* four: how much of a pixel each edge of a smooth line cuts off */
    SLOT_CLIP_DISTANCE = SLOT_LINE_EDGE + 4,
    SLOT_CULL_DISTANCE = SLOT_CLIP_DISTANCE + MAX_CLIP_DISTANCES,
    SLOT_POINT_SIZE = SLOT_CULL_DISTANCE + MAX_CLIP_DISTANCES,
    SLOT_LAYER,
    SLOT_VIEWPORT,
    SLOT_PRIMITIVE_ID,
    SLOT_DEPTH,
    SLOT_STENCIL,
    SLOT_SAMPLE_MASK,
    SLOT_COUNT,

    /* The slots of a patch are numbered apart, and begin with its levels. */
    SLOT_OUTER_LEVEL = SLOT_POSITION,    /* four */
    SLOT_INNER_LEVEL = SLOT_POINT_COORD, /* two */

    /* A fragment shader's second blend source. */
    SLOT_SECOND_COLOR = SLOT_LOCATION + 4 * MAX_COLOR_ATTACHMENTS,
};

/* As the layout of a record: the slots that are in the set, packed in order, padded to 16 bytes. */
struct slot_set {
    uint64_t words[(SLOT_COUNT + 63) / 64];
};

#define MAX_RECORD_BYTES ((SLOT_COUNT + 3) / 4 * 16)

static inline bool slots_have(const struct slot_set *set, unsigned slot)
{
    return set->words[slot / 64] >> slot % 64 & 1;
}

static inline void slots_add(struct slot_set *set, unsigned first, unsigned count)
{
    for (unsigned slot = first; slot < first + count; slot++)
        set->words[slot / 64] |= UINT64_C(1) << slot % 64;
}

static inline void slots_merge(struct slot_set *set, const struct slot_set *other)
{
    for (unsigned i = 0; i < ARRAY_SIZE(set->words); i++)
        set->words[i] |= other->words[i];
}

/* How many slots of the set come before this one: its word in a record. */
static inline unsigned slots_before(const struct slot_set *set, unsigned slot)
{
    unsigned count = __builtin_popcountll(set->words[slot / 64] & low_bits(slot % 64));
    for (unsigned i = 0; i < slot / 64; i++)
        count += __builtin_popcountll(set->words[i]);
    return count;
}

static inline unsigned slots_in_range(const struct slot_set *set, unsigned first, unsigned count)
{
    return slots_before(set, first + count) - slots_before(set, first);
}

struct word_range {
    unsigned first, end;
};

/* Where a record has its clip distances, and after them its cull distances. */
static inline struct word_range distance_words(const struct slot_set *set)
{
    return (struct word_range){slots_before(set, SLOT_CLIP_DISTANCE),
                               slots_before(set, SLOT_CULL_DISTANCE + MAX_CLIP_DISTANCES)};
}

static inline unsigned slots_record_bytes(const struct slot_set *set)
{
    return (slots_before(set, SLOT_COUNT) + 3) / 4 * 16;
}

enum tessellation_domain { DOMAIN_UNSET, DOMAIN_TRIANGLES, DOMAIN_QUADS, DOMAIN_ISOLINES };
enum tessellation_spacing { SPACING_UNSET, SPACING_EQUAL, SPACING_FRACTIONAL_EVEN, SPACING_FRACTIONAL_ODD };

/* Either tessellation shader may declare each of these. */
struct tessellation_modes {
    uint8_t domain, spacing;
    bool clockwise, points;
    uint8_t patch_size; /* of the control shader's output */
};

struct geometry_modes {
    uint32_t invocations, max_vertices;
    uint32_t output_corners; /* 1, 2 or 3 */
};

/* Transform feedback of one slot. */
struct capture {
    uint16_t slot, offset;
    uint8_t buffer, stream;
};
