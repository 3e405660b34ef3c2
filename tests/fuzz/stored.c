/*
 * The readers of pipeline caches, cache files, pipeline binaries and shader binaries. Only the build that wrote such
 * data accepts it, so an input is a list of edits to data that this process has written: a kind, whether to seal the
 * result again, how much to cut off, and then places and bytes. The IR and code inside a sealed entry are trusted, so
 * they are unpacked but not run.
 */
#include "cache/memory_cache.h"
#include "cache/serialize.h"
#include "icd/device/object.h"
#include "icd/pipeline/binary.h"
#include "stored_kernel.h"
#include "target.h"

enum kind { CACHE, PIPELINE_BINARY, SHADER_BINARY, KIND_COUNT };
enum { HEADER_BYTES = 4, EDIT_BYTES = 3, MAX_BYTES = 1 << 14 };

static VkDevice device;
static struct {
    _Alignas(16) uint8_t bytes[MAX_BYTES];
    size_t size;
} originals[KIND_COUNT];

static void open_device(void)
{
    static VkInstance instance;
    VkPhysicalDevice physical_device;
    VkDeviceQueueCreateInfo queue = {.queueCount = 1, .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo info = {.queueCreateInfoCount = 1, .pQueueCreateInfos = &queue};
    REQUIRE(!tuff_CreateInstance(&(VkInstanceCreateInfo){0}, NULL, &instance));
    REQUIRE(!tuff_EnumeratePhysicalDevices(instance, &(uint32_t){1}, &physical_device));
    REQUIRE(!tuff_CreateDevice(physical_device, &info, NULL, &device));
}

static VkResult create_shader(VkShaderCodeTypeEXT type, const void *code, size_t size, VkShaderEXT *shader)
{
    VkSpecializationInfo constants = {1, &(VkSpecializationMapEntry){0, 0, 4}, 4, &(uint32_t){3}};
    VkShaderCreateInfoEXT info = {.stage = VK_SHADER_STAGE_COMPUTE_BIT,
                                  .codeType = type,
                                  .codeSize = size,
                                  .pCode = code,
                                  .pName = "main",
                                  .pSpecializationInfo = &constants};
    return tuff_CreateShadersEXT(device, 1, &info, NULL, shader);
}

static void write_originals(void)
{
    static VkPipelineCache cache;
    static VkPipeline pipeline;
    static VkPipelineLayout layout;
    static VkPipelineBinaryKHR binary;
    static VkShaderEXT shader;
    for (int kind = 0; kind < KIND_COUNT; kind++)
        originals[kind].size = MAX_BYTES;
    REQUIRE(!tuff_CreatePipelineCache(device, &(VkPipelineCacheCreateInfo){0}, NULL, &cache));
    REQUIRE(!tuff_CreatePipelineLayout(device, &(VkPipelineLayoutCreateInfo){0}, NULL, &layout));
    VkShaderModuleCreateInfo module = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = sizeof kernel,
                                       .pCode = kernel};
    VkComputePipelineCreateInfo info = {
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {.pNext = &module, .stage = VK_SHADER_STAGE_COMPUTE_BIT, .pName = "main"}, .layout = layout};
    REQUIRE(!tuff_CreateComputePipelines(device, cache, 1, &info, NULL, &pipeline));
    REQUIRE(!tuff_GetPipelineCacheData(device, cache, &originals[CACHE].size, originals[CACHE].bytes));

    REQUIRE(!tuff_CreatePipelineBinariesKHR(
        device, &(VkPipelineBinaryCreateInfoKHR){.pipeline = pipeline}, NULL,
        &(VkPipelineBinaryHandlesInfoKHR){.pipelineBinaryCount = 1, .pPipelineBinaries = &binary}));
    REQUIRE(!tuff_GetPipelineBinaryDataKHR(device, &(VkPipelineBinaryDataInfoKHR){.pipelineBinary = binary},
                                           &(VkPipelineBinaryKeyKHR){0}, &originals[PIPELINE_BINARY].size,
                                           originals[PIPELINE_BINARY].bytes));

    REQUIRE(!create_shader(VK_SHADER_CODE_TYPE_SPIRV_EXT, kernel, sizeof kernel, &shader));
    REQUIRE(
        !tuff_GetShaderBinaryDataEXT(device, shader, &originals[SHADER_BINARY].size, originals[SHADER_BINARY].bytes));
}

static void repair_checksums(uint8_t *bytes, size_t size)
{
    struct cache_entry header;
    for (size_t at = sizeof(VkPipelineCacheHeaderVersionOne); at + sizeof header <= size;
         at += cache_entry_size(&header)) {
        memcpy(&header, bytes + at, sizeof header);
        if (header.content_size > size - at - sizeof header)
            return;
        cache_write_checksum(bytes + at, cache_entry_size(&header));
    }
}

static void read_as_code(struct arena *arena, void *context)
{
    const struct blob *content = context;
    REQUIRE(deserialize_code(arena, *content).size < content->size);
}

static void read_as_shader(struct arena *arena, void *context)
{
    const struct blob *content = context;
    REQUIRE(deserialize_shader(arena, *content).program.code.count < content->size);
}

/* A file of the cache on disk is one entry, and is read with cache_entry_take() too. */
static void read_cache(const uint8_t *bytes, size_t size)
{
    VkPipelineCache cache;
    size_t kept = 0, header = MIN(size, sizeof(VkPipelineCacheHeaderVersionOne));
    REQUIRE(!tuff_CreatePipelineCache(
        device, &(VkPipelineCacheCreateInfo){.initialDataSize = size, .pInitialData = bytes}, NULL, &cache));
    REQUIRE(!tuff_GetPipelineCacheData(device, cache, &kept, NULL));
    REQUIRE(kept <= MAX(size, sizeof(VkPipelineCacheHeaderVersionOne)));
    tuff_DestroyPipelineCache(device, cache, NULL);

    struct fallible_arena memory = {0};
    struct blob rest = {bytes + header, size - header};
    for (struct blob stored; cache_entry_take(&rest, &stored);) {
        struct blob content = {stored.bytes + sizeof(struct cache_entry), stored.size - sizeof(struct cache_entry)};
        arena_try(&memory, read_as_code, &content);
        arena_try(&memory, read_as_shader, &content);
    }
    fallible_arena_free(&memory);
}

static VkResult read_pipeline_binary(uint8_t *bytes, size_t size)
{
    VkPipelineBinaryKHR binary;
    VkPipelineBinaryKeysAndDataKHR data = {1, &(VkPipelineBinaryKeyKHR){0}, &(VkPipelineBinaryDataKHR){size, bytes}};
    VkResult result = tuff_CreatePipelineBinariesKHR(
        device, &(VkPipelineBinaryCreateInfoKHR){.pKeysAndDataInfo = &data}, NULL,
        &(VkPipelineBinaryHandlesInfoKHR){.pipelineBinaryCount = 1, .pPipelineBinaries = &binary});
    struct code_cache contents;
    code_cache_init(&contents);
    if (result == VK_SUCCESS)
        REQUIRE(pipeline_binaries_read(&(VkPipelineBinaryInfoKHR){.binaryCount = 1, .pPipelineBinaries = &binary},
                                       &contents));
    code_cache_finish(&contents);
    tuff_DestroyPipelineBinaryKHR(device, binary, NULL);
    return result;
}

static VkResult read_shader_binary(const uint8_t *bytes, size_t size)
{
    VkShaderEXT shader;
    VkResult result = create_shader(VK_SHADER_CODE_TYPE_BINARY_EXT, bytes, size, &shader);
    tuff_DestroyShaderEXT(device, shader, NULL);
    return result;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!device) {
        open_device();
        write_originals();
    }
    if (size < HEADER_BYTES)
        return 0;
    enum kind kind = data[0] % KIND_COUNT;
    bool repairs = data[1] & 1;
    size_t length = originals[kind].size - (data[1] & 2 ? (data[2] << 8 | data[3]) % originals[kind].size : 0);
    uint8_t *bytes = malloc(length);
    REQUIRE(bytes);
    memcpy(bytes, originals[kind].bytes, length);
    for (const uint8_t *edit = data + HEADER_BYTES; edit + EDIT_BYTES <= data + size; edit += EDIT_BYTES)
        bytes[(edit[0] << 8 | edit[1]) % length] = edit[2];
    bool is_intact = length == originals[kind].size && memcmp(bytes, originals[kind].bytes, length) == 0;

    if (repairs && kind == CACHE)
        repair_checksums(bytes, length);
    else if (repairs && length >= sizeof(struct hash))
        cache_write_checksum(bytes, length);
    if (kind == CACHE) {
        read_cache(bytes, length);
    } else {
        VkResult result =
            kind == PIPELINE_BINARY ? read_pipeline_binary(bytes, length) : read_shader_binary(bytes, length);
        REQUIRE(repairs || is_intact == (result == VK_SUCCESS));
    }
    free(bytes);
    return 0;
}
