/* The inputs and outputs of graphics stages. Each 32-bit component, built-in or not, has a numbered slot. */
#pragma once

#include "abi/limits.h"
#include "util/macros.h"

enum slot {
    SLOT_POSITION, /* four; always the start of a vertex record */
    SLOT_LOCATION = SLOT_POSITION + 4,
    SLOT_POINT_COORD = SLOT_LOCATION + 4 * MAX_LOCATIONS, /* two */
    SLOT_LINE_EDGE = SLOT_POINT_COORD + 2, /* four: how much of a pixel each edge of a smooth line cuts off */

    /* Three each. Shaders write zeros to these; see store_barycentrics() in src/raster/geometry/primitives.c. */
    SLOT_BARYCENTRIC = SLOT_LINE_EDGE + 4,
    SLOT_LINEAR_BARYCENTRIC = SLOT_BARYCENTRIC + 3,
    SLOT_CORNER_RECORD = SLOT_LINEAR_BARYCENTRIC + 3,

    SLOT_CLIP_DISTANCE = SLOT_CORNER_RECORD + 3,
    SLOT_CULL_DISTANCE = SLOT_CLIP_DISTANCE + MAX_CLIP_DISTANCES,
    SLOT_POINT_SIZE = SLOT_CULL_DISTANCE + MAX_CLIP_DISTANCES,
    SLOT_LAYER,
    SLOT_VIEWPORT,
    SLOT_PRIMITIVE_ID,
    SLOT_SHADING_RATE,
    SLOT_FULLY_COVERED,
    SLOT_DEPTH,
    SLOT_STENCIL,
    SLOT_SAMPLE_MASK,
    SLOT_COUNT,

    /* The slots of a patch are numbered apart, and begin with its levels. */
    SLOT_OUTER_LEVEL = SLOT_POSITION,    /* four */
    SLOT_INNER_LEVEL = SLOT_POINT_COORD, /* two */

    /* So are those of a mesh shader's primitive, which begin with its indices. */
    SLOT_CORNER = SLOT_POSITION, /* three */
    SLOT_IS_CULLED = SLOT_CORNER + 3,

    /* A fragment shader's second blend source. */
    SLOT_SECOND_COLOR = SLOT_LOCATION + 4 * MAX_COLOR_ATTACHMENTS,
};

/* A set of slots. It also defines the layout of a record: its slots packed in order, and padded to 16 bytes. */
struct slot_set {
    uint64_t words[(SLOT_COUNT + 63) / 64];
};

#define MAX_RECORD_BYTES ((SLOT_COUNT + 3) / 4 * 16)

static inline bool slots_have(const struct slot_set *set, unsigned slot)
{
    assert(slot / 64 < ARRAY_SIZE(set->words));
    return set->words[slot / 64] >> slot % 64 & 1;
}

static inline void slots_add(struct slot_set *set, unsigned first, unsigned count)
{
    for (unsigned slot = first; slot < first + count; slot++)
        set->words[slot / 64] |= UINT64_C(1) << slot % 64;
}

static inline void slots_remove(struct slot_set *set, unsigned slot)
{
    set->words[slot / 64] &= ~(UINT64_C(1) << slot % 64);
}

static inline void slots_merge(struct slot_set *set, const struct slot_set *other)
{
    for (unsigned i = 0; i < ARRAY_SIZE(set->words); i++)
        set->words[i] |= other->words[i];
}

/* Counts the slots of the set that come before this one, which gives the index of its word in a record. */
static inline unsigned slots_before(const struct slot_set *set, unsigned slot)
{
    assert(slot / 64 < ARRAY_SIZE(set->words));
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

/* The words of a record that hold its clip distances and, after them, its cull distances. */
static inline struct word_range slots_distance_words(const struct slot_set *set)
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

/* The execution modes of Vulkan, "Tessellation". Either of the two shaders may declare each of them. */
struct tessellation_modes {
    uint8_t domain, spacing;
    bool clockwise, points;
    uint8_t patch_size; /* of the control shader's output */
};

/* The execution modes of a geometry or a mesh shader. */
struct geometry_modes {
    uint32_t invocations, max_vertices, max_primitives;
    uint32_t output_corners; /* 1 for points, 2 for lines, 3 for triangles */
};

/* Where transform feedback writes one slot. `offset` is in bytes, within a vertex of that buffer. */
struct capture {
    uint16_t slot, offset;
    uint8_t buffer, stream;
};
