/* The sizes of acceleration structures, and copies of them. */
#include <inttypes.h>

#include "ray/layout.h"
#include "util/log.h"

/* A buffer's memory is aligned at least to a cache line. */
enum { ALIGNMENT_SLACK = RAY_STRUCTURE_ALIGNMENT - CACHE_LINE };

struct ray_storage ray_storage_in(uint8_t *bytes, uint64_t size)
{
    uint64_t skipped = align_up((uintptr_t)bytes, RAY_STRUCTURE_ALIGNMENT) - (uintptr_t)bytes;
    if (!bytes || size < skipped + sizeof(struct ray_structure))
        return (struct ray_storage){0};
    return (struct ray_storage){(struct ray_structure *)(bytes + skipped), size - skipped};
}

uint64_t structure_padded_size(uint64_t bytes)
{
    return bytes + ALIGNMENT_SLACK;
}

struct ray_structure structure_lay_out(VkGeometryTypeKHR type, uint32_t primitive_count)
{
    struct ray_structure header = {.type = type, .primitive_count = primitive_count};

    /* The last leaf's rows are loaded as whole vectors, which must not read IDs as if they were denormal floats. */
    header.ids_offset =
        align_up(sizeof header + (uint64_t)primitive_count * primitive_bytes(type) + sizeof(f32x8), sizeof(uint64_t));
    header.nodes_offset = align_up(header.ids_offset + primitive_count * sizeof(struct primitive_id), sizeof header);
    return header;
}

void structure_invalidate(struct ray_storage storage)
{
    if (storage.structure)
        memset(storage.structure, 0, sizeof *storage.structure);
}

bool structure_copy(struct ray_storage target, const struct ray_structure *source)
{
    if (structure_is_built(source) && structure_bytes(source) <= target.capacity) {
        memmove(target.structure, source, structure_bytes(source));
        return true;
    }
    if (structure_is_built(source))
        log_line("an acceleration structure of %" PRIu64 " bytes does not fit in the one that it is copied to",
                 structure_padded_size(structure_bytes(source)));
    else
        log_line("an acceleration structure is copied before it has been built");
    structure_invalidate(target);
    return false;
}

bool ray_copy(const struct ray_copy *copy)
{
    switch (copy->mode) {
    case VK_COPY_ACCELERATION_STRUCTURE_MODE_SERIALIZE_KHR: return structure_serialize(copy);
    case VK_COPY_ACCELERATION_STRUCTURE_MODE_DESERIALIZE_KHR: return structure_deserialize(copy);
    default: return structure_copy(copy->target, copy->source);
    }
}

uint64_t ray_structure_property(const struct ray_structure *structure, VkQueryType type)
{
    if (!structure_is_built(structure)) {
        log_line("an acceleration structure is queried before it has been built");
        return 0;
    }
    switch (type) {
    case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR: return structure_serialized_size(structure);
    case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_BOTTOM_LEVEL_POINTERS_KHR:
        return structure_instance_count(structure);
    default: return structure_padded_size(structure_bytes(structure));
    }
}
