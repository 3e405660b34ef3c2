/*
 * A binary holds a stage's shader as IR, since draws may need programs that the pipeline never had, and its machine
 * code if the pipeline has any. Both last as long as the pipeline, so there is nothing to capture or release.
 */
#include "icd/pipeline/binary.h"

#include "cache/entry.h"
#include "icd/pipeline/ray_pipeline.h"

struct stage_data {
    struct hash checksum; /* also the binary's key */
    struct hash shader_key;
    uint64_t stage;
    uint8_t entries[];
};

struct pipeline_binary {
    struct object object;
    size_t size;
    struct stage_data data;
};

DEFINE_HANDLE(pipeline_binary, VkPipelineBinaryKHR)

bool pipeline_binaries_read(const VkPipelineBinaryInfoKHR *binaries, struct code_cache *cache)
{
    for (uint32_t i = 0; i < binaries->binaryCount; i++) {
        const struct pipeline_binary *binary = pipeline_binary_from_handle(binaries->pPipelineBinaries[i]);
        if (!code_cache_read(cache, binary->data.entries, binary->size - sizeof binary->data))
            return false;
    }
    return true;
}

/* A ray pipeline may have many shaders of a stage. Its binaries are in the order of its create info, at `index`. */
bool pipeline_binaries_shader_key(const VkPipelineBinaryInfoKHR *binaries, enum stage stage, uint32_t index,
                                  struct hash *key)
{
    for (uint32_t i = 0; i < binaries->binaryCount; i++) {
        const struct stage_data *data = &pipeline_binary_from_handle(binaries->pPipelineBinaries[i])->data;
        if (data->stage == stage && (i == index || stage_traits[stage].bind_point != BIND_POINT_RAYS)) {
            *key = data->shader_key;
            return true;
        }
    }
    return false;
}

static struct pipeline_binary *binary_create(struct device *device, const VkAllocationCallbacks *allocator, size_t size)
{
    struct pipeline_binary *binary = object_create(device, allocator, offsetof(struct pipeline_binary, data) + size);
    if (binary)
        binary->size = size;
    return binary;
}

void tuff_DestroyPipelineBinaryKHR(VkDevice device, VkPipelineBinaryKHR binary, const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, pipeline_binary_from_handle(binary));
}

static VkResult create_from_data(struct device *device, const VkPipelineBinaryDataKHR *data,
                                 const VkAllocationCallbacks *allocator, VkPipelineBinaryKHR *handle)
{
    *handle = VK_NULL_HANDLE;
    if (data->dataSize < sizeof(struct stage_data) || !cache_checksum_matches(data->pData, data->dataSize))
        return REFUSE(VK_ERROR_INITIALIZATION_FAILED,
                      "a pipeline binary is damaged, or was made under another global key");
    struct pipeline_binary *binary = binary_create(device, allocator, data->dataSize);
    if (!binary)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    memcpy(&binary->data, data->pData, data->dataSize);
    *handle = pipeline_binary_to_handle(binary);
    return VK_SUCCESS;
}

static VkResult create_from_stage(struct device *device, struct shader *shader, struct program *program,
                                  const VkAllocationCallbacks *allocator, VkPipelineBinaryKHR *handle)
{
    struct code_cache contents;
    code_cache_init(&contents);

    struct pipeline_binary *binary = NULL;
    size_t size = 0;
    if (shader_add_to_cache(shader, &contents) == VK_SUCCESS &&
        (!program || program_add_to_cache(program, &contents) == VK_SUCCESS)) {
        code_cache_write(&contents, NULL, &size);
        binary = binary_create(device, allocator, sizeof binary->data + size);
    }
    if (binary) {
        binary->data.shader_key = shader->key;
        binary->data.stage = shader->ir.info.stage;
        code_cache_write(&contents, binary->data.entries, &size);
        cache_write_checksum(&binary->data, binary->size);
    }
    code_cache_finish(&contents);
    *handle = pipeline_binary_to_handle(binary);
    return binary ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

/* Every binary is tried, and the first failure is the result. */
static VkResult first_of(VkResult earlier, VkResult later)
{
    return earlier != VK_SUCCESS ? earlier : later;
}

static VkResult create_from_pipeline(struct device *device, const struct pipeline *pipeline,
                                     const VkAllocationCallbacks *allocator, struct output_array *output)
{
    VkResult result = VK_SUCCESS;
    struct pipeline_stages stages = pipeline_stages(pipeline);
    for (uint32_t i = 0; i < stages.count; i++) {
        /* Without a fragment shader there is still a fragment program. */
        struct program *program = stages.programs[i];
        struct shader *shader = stages.shaders[i] || !program ? stages.shaders[i] : program->shader;
        VkPipelineBinaryKHR *handle = shader ? output_next(output) : NULL;
        if (handle)
            result = first_of(result, create_from_stage(device, shader, program, allocator, handle));
    }
    return result;
}

static VkResult create_from_internal_cache(struct device *device, const VkPipelineCreateInfoKHR *info,
                                           const VkAllocationCallbacks *allocator, struct output_array *output)
{
    struct pipeline pipeline = {0};
    struct pipeline_build build = {
        .device = device,
        .pipeline = &pipeline,
        .flags = VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT | VK_PIPELINE_CREATE_2_CAPTURE_DATA_BIT_KHR,
    };
    VkResult result = pipeline_build(&build, info->pNext);
    if (result == VK_SUCCESS)
        result = create_from_pipeline(device, &pipeline, allocator, output);
    pipeline_release_shaders(&pipeline);
    return result == VK_PIPELINE_COMPILE_REQUIRED ? VK_PIPELINE_BINARY_MISSING_KHR : result;
}

VkResult tuff_CreatePipelineBinariesKHR(VkDevice handle, const VkPipelineBinaryCreateInfoKHR *info,
                                        const VkAllocationCallbacks *allocator,
                                        VkPipelineBinaryHandlesInfoKHR *binaries)
{
    struct device *device = device_from_handle(handle);
    for (uint32_t i = 0; binaries->pPipelineBinaries && i < binaries->pipelineBinaryCount; i++)
        binaries->pPipelineBinaries[i] = VK_NULL_HANDLE;
    struct output_array output =
        output_begin(binaries->pPipelineBinaries, &binaries->pipelineBinaryCount, sizeof(VkPipelineBinaryKHR));

    VkResult result = VK_SUCCESS;
    if (info->pKeysAndDataInfo) {
        for (uint32_t i = 0; i < info->pKeysAndDataInfo->binaryCount; i++) {
            VkPipelineBinaryKHR *binary = output_next(&output);
            if (binary)
                result = first_of(result, create_from_data(device, &info->pKeysAndDataInfo->pPipelineBinaryData[i],
                                                           allocator, binary));
        }
    } else if (info->pipeline) {
        result = create_from_pipeline(device, pipeline_from_handle(info->pipeline), allocator, &output);
    } else if (info->pPipelineCreateInfo) {
        result = create_from_internal_cache(device, info->pPipelineCreateInfo, allocator, &output);
    } else {
        result = REFUSE(VK_ERROR_INITIALIZATION_FAILED, "pipeline binaries need data, a pipeline or a create info");
    }
    return first_of(result, output.result);
}

static void write_key(struct hash hash, VkPipelineBinaryKeyKHR *key)
{
    key->keySize = sizeof hash;
    memset(key->key, 0, sizeof key->key);
    memcpy(key->key, &hash, sizeof hash);
}

VkResult tuff_GetPipelineBinaryDataKHR(VkDevice device UNUSED, const VkPipelineBinaryDataInfoKHR *info,
                                       VkPipelineBinaryKeyKHR *key, size_t *size, void *data)
{
    const struct pipeline_binary *binary = pipeline_binary_from_handle(info->pipelineBinary);
    bool fits = !data || *size >= binary->size;
    *size = binary->size;
    if (!fits)
        return VK_ERROR_NOT_ENOUGH_SPACE_KHR;
    if (data)
        memcpy(data, &binary->data, binary->size);
    write_key(binary->data.checksum, key);
    return VK_SUCCESS;
}

VkResult tuff_ReleaseCapturedPipelineDataKHR(VkDevice device UNUSED,
                                             const VkReleaseCapturedPipelineDataInfoKHR *info UNUSED,
                                             const VkAllocationCallbacks *allocator UNUSED)
{
    return VK_SUCCESS;
}

static struct hash key_of(const struct pipeline_build *build)
{
    const struct pipeline *pipeline = build->pipeline;
    struct hash shader_keys[STAGE_COUNT];
    for (unsigned stage = 0; stage < STAGE_COUNT; stage++)
        shader_keys[stage] = pipeline->shaders[stage] ? pipeline->shaders[stage]->key : build->stages[stage].shader_key;
    uint64_t structure[] = {pipeline->parts, pipeline->static_rows,
                            build->flags & VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR};
    struct hash key = hash_append(cache_identity(), shader_keys, sizeof shader_keys);
    key = hash_append(key, structure, sizeof structure);
    if (pipeline->rays)
        return hash_append(key, &pipeline->rays->key, sizeof pipeline->rays->key);
    key = hash_append(key, &pipeline->state, sizeof pipeline->state);
    return hash_append(key, &pipeline->targets, sizeof pipeline->targets);
}

VkResult tuff_GetPipelineKeyKHR(VkDevice device, const VkPipelineCreateInfoKHR *info, VkPipelineBinaryKeyKHR *key)
{
    if (!info) {
        write_key(cache_identity(), key);
        return VK_SUCCESS;
    }
    struct pipeline pipeline;
    memset(&pipeline, 0, sizeof pipeline); /* the padding is hashed too */
    struct pipeline_build build = {.device = device_from_handle(device), .pipeline = &pipeline, .only_keys = true};
    VkResult result = pipeline_build(&build, info->pNext);
    if (result == VK_SUCCESS)
        write_key(key_of(&build), key);
    pipeline_release_shaders(&pipeline);
    return result;
}
