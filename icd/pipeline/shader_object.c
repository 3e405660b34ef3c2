/*
 * VkShaderEXT. Its programs depend on the state of each draw, so its binary holds what the shader is made from:
 * the SPIR-V, the specialization, the entry point and the heap mappings.
 */
#include "icd/command/command_buffer.h"
#include "icd/debug/messenger.h"
#include "icd/descriptor/heap.h"
#include "icd/descriptor/pipeline_layout.h"
#include "icd/descriptor/set_layout.h"
#include "icd/pipeline/pipeline.h"
#include "icd/pipeline/shader_module.h"

struct binary_header {
    struct hash checksum;
    uint32_t stage, entry_count;
    uint64_t mapping_count, code_size, data_size, name_size;
};

struct shader_object {
    struct object object;
    struct shader *shader;
    struct program *compute_program;
    size_t binary_size;
    struct binary_header header; /* then the specialization's entries, the mappings, the code, its data, the name */
};

DEFINE_HANDLE(shader_object, VkShaderEXT)

static struct shader_object *create_with_binary(struct device *device, const VkAllocationCallbacks *allocator,
                                                size_t size)
{
    struct shader_object *object = object_create(device, allocator, offsetof(struct shader_object, header) + size);
    if (object)
        object->binary_size = size;
    return object;
}

static struct shader_object *create_from_spirv(struct device *device, const VkShaderCreateInfoEXT *info,
                                               const VkAllocationCallbacks *allocator)
{
    VkSpecializationInfo constants = info->pSpecializationInfo ? *info->pSpecializationInfo : (VkSpecializationInfo){0};
    const void *parts[] = {constants.pMapEntries, NULL, info->pCode, constants.pData, info->pName};
    uint32_t mapping_count =
        info->flags & VK_SHADER_CREATE_DESCRIPTOR_HEAP_BIT_EXT ? descriptor_heap_count_mappings(info->pNext) : 0;
    size_t sizes[] = {constants.mapEntryCount * sizeof *constants.pMapEntries,
                      mapping_count * sizeof(struct heap_mapping), info->codeSize, constants.dataSize,
                      strlen(info->pName) + 1};
    struct shader_object *object = create_with_binary(
        device, allocator, sizeof object->header + sizes[0] + sizes[1] + sizes[2] + sizes[3] + sizes[4]);
    if (!object)
        return NULL;

    object->header = (struct binary_header){{0, 0},   info->stage, constants.mapEntryCount, mapping_count, sizes[2],
                                            sizes[3], sizes[4]};
    char *next = (char *)(&object->header + 1);
    if (mapping_count)
        descriptor_heap_read_mappings(info->pNext, (struct heap_mapping *)(next + sizes[0]));
    for (size_t i = 0; i < ARRAY_SIZE(parts); next += sizes[i++])
        if (parts[i])
            memcpy(next, parts[i], sizes[i]);
    cache_write_checksum(&object->header, object->binary_size);
    return object;
}

static bool is_own_binary(const VkShaderCreateInfoEXT *info)
{
    struct binary_header header;
    if (info->codeSize < sizeof header)
        return false;
    memcpy(&header, info->pCode, sizeof header);
    uint64_t largest = MAX(MAX(header.mapping_count, header.code_size), MAX(header.data_size, header.name_size));
    uint64_t size = sizeof header + header.entry_count * sizeof(VkSpecializationMapEntry) +
                    header.mapping_count * sizeof(struct heap_mapping) + header.code_size + header.data_size +
                    header.name_size;
    return header.stage == info->stage && largest < info->codeSize && size == info->codeSize && header.name_size &&
           !((const char *)info->pCode)[size - 1] && cache_checksum_matches(info->pCode, info->codeSize);
}

static VkResult make_shader(struct device *device, struct shader_object *object, const VkShaderCreateInfoEXT *info)
{
    const struct binary_header *header = &object->header;
    const VkSpecializationMapEntry *entries = (const VkSpecializationMapEntry *)(header + 1);
    const struct heap_mapping *mappings = (const struct heap_mapping *)(entries + header->entry_count);
    const char *code = (const char *)(mappings + header->mapping_count);
    const char *data = code + header->code_size;
    VkSpecializationInfo constants = {header->entry_count, entries, header->data_size, data};

    struct pipeline_layout layout = {0};
    struct set_layout sets[MAX_DESCRIPTOR_SETS];
    for (uint32_t i = 0; i < MIN(info->setLayoutCount, MAX_DESCRIPTOR_SETS); i++)
        layout.sets[i] = descriptor_set_layout_from_handle(info->pSetLayouts[i]);
    pipeline_layout_get_sets(&layout, sets);

    struct spirv_source source = {
        .words = (const uint32_t *)code,
        .word_count = header->code_size / sizeof(uint32_t),
        .stage = stage_from_bit(info->stage),
        .entry_point = data + header->data_size,
        .specialization = &constants,
        .sets = sets,
        .mappings = {(uint32_t)header->mapping_count, mappings},
        .subgroup_size = shader_subgroup_size(info->pNext),
    };
    if (!source.subgroup_size)
        return VK_ERROR_INITIALIZATION_FAILED;

    struct compile_request request = {0};
    struct hash key = shader_key(&source, hash_bytes(code, header->code_size), request.quick);
    VkResult result = shader_acquire(device->compiler, key, &source, &request, &object->shader);
    if (result == VK_SUCCESS && source.stage == STAGE_COMPUTE)
        result = shader_find_plain_program(object->shader, &object->compute_program);
    return result == VK_ERROR_UNKNOWN ? VK_ERROR_INITIALIZATION_FAILED : result;
}

void shader_object_name_shader(VkShaderEXT handle)
{
    const struct shader_object *object = shader_object_from_handle(handle);
    shader_set_name(object->shader, object->object.name);
}

VkShaderStageFlagBits shader_object_stage(VkShaderEXT handle)
{
    return shader_object_from_handle(handle)->header.stage;
}

void tuff_DestroyShaderEXT(VkDevice device, VkShaderEXT handle, const VkAllocationCallbacks *allocator)
{
    struct shader_object *object = shader_object_from_handle(handle);
    if (object)
        shader_release(object->shader);
    object_destroy(device_from_handle(device), allocator, object);
}

static VkResult create_shader(struct device *device, const VkShaderCreateInfoEXT *info,
                              const VkAllocationCallbacks *allocator, VkShaderEXT *handle)
{
    bool is_binary = info->codeType == VK_SHADER_CODE_TYPE_BINARY_EXT;
    enum stage stage = stage_from_bit(info->stage);
    if (stage == STAGE_COUNT || stage_traits[stage].bind_point == BIND_POINT_RAYS)
        return REFUSE(VK_ERROR_INITIALIZATION_FAILED, "the shader stage 0x%x is unknown, or has no shader objects",
                      info->stage);
    if (is_binary && !is_own_binary(info))
        return VK_INCOMPATIBLE_SHADER_BINARY_EXT;
    struct shader_object *object =
        is_binary ? create_with_binary(device, allocator, info->codeSize) : create_from_spirv(device, info, allocator);
    if (!object)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (is_binary)
        memcpy(&object->header, info->pCode, info->codeSize);

    VkResult result = make_shader(device, object, info);
    if (result == VK_SUCCESS)
        *handle = shader_object_to_handle(object);
    else
        tuff_DestroyShaderEXT(device_to_handle(device), shader_object_to_handle(object), allocator);
    return result;
}

VkResult tuff_CreateShadersEXT(VkDevice device, uint32_t count, const VkShaderCreateInfoEXT *infos,
                               const VkAllocationCallbacks *allocator, VkShaderEXT *handles)
{
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < count; i++) {
        handles[i] = VK_NULL_HANDLE;
        if (result == VK_SUCCESS)
            result = create_shader(device_from_handle(device), &infos[i], allocator, &handles[i]);
    }
    return debug_deliver_and_return(result);
}

VkResult tuff_GetShaderBinaryDataEXT(VkDevice device UNUSED, VkShaderEXT handle, size_t *size, void *data)
{
    const struct shader_object *object = shader_object_from_handle(handle);
    bool fits = !data || *size >= object->binary_size;
    *size = fits ? object->binary_size : 0;
    if (data && fits)
        memcpy(data, &object->header, object->binary_size);
    return fits ? VK_SUCCESS : VK_INCOMPLETE;
}

void tuff_CmdBindShadersEXT(VkCommandBuffer commands, uint32_t count, const VkShaderStageFlagBits *stages,
                            const VkShaderEXT *handles)
{
    struct command_state *state = &command_buffer_from_handle(commands)->state;
    for (uint32_t i = 0; i < count; i++) {
        const struct shader_object *object = handles ? shader_object_from_handle(handles[i]) : NULL;
        enum stage stage = stage_from_bit(stages[i]);
        if (stage == STAGE_COUNT)
            continue;
        enum bind_point bind_point = stage_traits[stage].bind_point;
        if (object)
            debug_name_bind_point(command_buffer_from_handle(commands), bind_point, &object->object);
        if (bind_point == BIND_POINT_COMPUTE)
            state->compute_program = object ? object->compute_program : NULL;
        if (bind_point != BIND_POINT_GRAPHICS)
            continue;
        state->graphics_shaders[stage] = object ? object->shader : NULL;
        state->stale |= STALE_PROGRAMS;

        /* Only a pipeline can ask for sample shading, or for fewer discard rectangles. */
        state->graphics.least_sample_shading = 0;
        state->stale |= state->graphics.discard_rectangle_count == MAX_DISCARD_RECTANGLES ? 0 : STALE_RASTER;
        state->graphics.discard_rectangle_count = MAX_DISCARD_RECTANGLES;
    }
}
