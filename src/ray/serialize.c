/*
 * Serialised acceleration structures. Vulkan, "Copying Acceleration Structures", lays down the header and the list of
 * references, which the application may rewrite. The rest is ours:
 *
 *     | header | a reference for each instance | trailer | the structure, with its instances' references cleared |
 */
#include "os/library.h"
#include "ray/layout.h"
#include "util/log.h"

enum { FORMAT_VERSION = 1 };

struct header {
    struct ray_version version;
    uint64_t serialized_size, deserialized_size, reference_count;
};

struct trailer {
    struct hash checksum; /* of the structure and `has_handles` */
    uint64_t has_handles;
};

/* The format's UUID is its version, and then the first bytes of the driver's build ID. */
struct ray_version ray_current_version(const uint8_t driver_uuid[VK_UUID_SIZE])
{
    struct ray_version version;
    struct hash build = library_build_id();
    uint32_t number = FORMAT_VERSION;
    memcpy(version.driver, driver_uuid, VK_UUID_SIZE);
    memcpy(version.format, &number, sizeof number);
    memcpy(version.format + sizeof number, &build, VK_UUID_SIZE - sizeof number);
    return version;
}

static struct hash checksum_of(const void *structure, uint64_t bytes, uint64_t has_handles)
{
    return hash_append(hash_bytes(structure, bytes), &has_handles, sizeof has_handles);
}

static uint64_t structure_offset(uint64_t reference_count)
{
    return sizeof(struct header) + reference_count * sizeof(uint64_t) + sizeof(struct trailer);
}

uint64_t structure_serialized_size(const struct ray_structure *structure)
{
    return structure_offset(structure_instance_count(structure)) + structure_bytes(structure);
}

bool structure_serialize(const struct ray_copy *request)
{
    uint8_t *data = request->data;
    const struct ray_structure *source = request->source;
    if (!structure_is_built(source) || !data) {
        log_line("an acceleration structure is serialised %s", data ? "before it has been built" : "to address 0");
        return false;
    }
    uint64_t bytes = structure_bytes(source);
    struct header header = {request->version, structure_serialized_size(source), structure_padded_size(bytes),
                            structure_instance_count(source)};
    struct trailer trailer = {.has_handles = request->is_on_host && source->has_handles};
    uint8_t *copy = memcpy(data + structure_offset(header.reference_count), source, bytes);
    for (uint32_t i = 0; i < header.reference_count; i++) {
        /* The list is in the order of the application's instances. */
        struct ray_instance instance = structure_instances(source)[i];
        uint64_t reference = trailer.has_handles ? instance.reference : (uintptr_t)instance.structure;
        memcpy(data + sizeof header + structure_ids(source)[i].primitive * sizeof reference, &reference,
               sizeof reference);
        instance.structure = NULL;
        instance.reference = 0;
        memcpy(copy + sizeof *source + i * sizeof instance, &instance, sizeof instance);
    }
    trailer.checksum = checksum_of(copy, bytes, trailer.has_handles);
    memcpy(data, &header, sizeof header);
    memcpy(copy - sizeof trailer, &trailer, sizeof trailer);
    return true;
}

/* Copies the structure, and returns NULL, or else what is wrong with the data. */
static const char *read_structure(struct ray_storage target, const uint8_t *data, const struct ray_version *version,
                                  struct trailer *trailer)
{
    struct header header;
    if (!data)
        return "is at address 0";
    memcpy(&header, data, sizeof header);
    if (memcmp(&header.version, version, sizeof *version) != 0)
        return "is from another driver or another build";
    uint64_t offset = structure_offset(header.reference_count);
    uint64_t bytes = header.serialized_size - offset;
    if (header.reference_count > MAX_RAY_INSTANCES || bytes < sizeof(struct ray_structure) ||
        header.deserialized_size != structure_padded_size(bytes))
        return "is damaged";
    if (bytes > target.capacity)
        return "does not fit in its target";
    memcpy(trailer, data + offset - sizeof *trailer, sizeof *trailer);
    memcpy(target.structure, data + offset, bytes);
    bool is_whole = hash_equal(trailer->checksum, checksum_of(target.structure, bytes, trailer->has_handles)) &&
                    structure_instance_count(target.structure) == header.reference_count;
    return is_whole ? NULL : "is damaged";
}

bool structure_deserialize(const struct ray_copy *request)
{
    const uint8_t *data = request->data;
    struct ray_storage target = request->target;
    struct trailer trailer;
    const char *fault = read_structure(target, data, &request->version, &trailer);
    if (fault) {
        log_line("a serialised acceleration structure %s", fault);
        structure_invalidate(target);
        return false;
    }
    struct ray_structure *structure = target.structure;
    structure->has_handles = request->is_on_host && trailer.has_handles;
    for (uint32_t i = 0; i < structure_instance_count(structure); i++) {
        struct ray_instance *instance = &structure_instances(structure)[i];
        memcpy(&instance->reference,
               data + sizeof(struct header) + structure_ids(structure)[i].primitive * sizeof(uint64_t),
               sizeof(uint64_t));
        instance->structure =
            structure->has_handles ? request->resolve(instance->reference) : host_address(instance->reference);
    }
    return true;
}
