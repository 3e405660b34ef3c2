#include "support/pipeline_cache.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

GPU_STORAGE VkPipelineCache current_pipeline_cache;

VkPipelineCache pipeline_cache_load(const char *path)
{
    struct stat status;
    size_t size = path && stat(path, &status) == 0 ? (size_t)status.st_size : 0;
    void *data = gpu_host_memory(size + 1);
    if (size) {
        FILE *file = fopen(path, "rbe");
        if (!file || fread(data, 1, size, file) != size)
            gpu_fail("cannot read %s", path);
        fclose(file);
    }
    VkPipelineCacheCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, .initialDataSize = size, .pInitialData = data};
    VkPipelineCache cache;
    CHECK(vkCreatePipelineCache(gpu.device, &info, NULL, &cache));
    free(data);
    return cache;
}

void *pipeline_cache_data(VkPipelineCache cache, size_t *size)
{
    CHECK(vkGetPipelineCacheData(gpu.device, cache, size, NULL));
    void *data = gpu_host_memory(*size + 1);
    CHECK(vkGetPipelineCacheData(gpu.device, cache, size, data));
    return data;
}

void pipeline_cache_save(VkPipelineCache cache, const char *path)
{
    size_t size;
    void *data = pipeline_cache_data(cache, &size);
    FILE *file = fopen(path, "wbe");
    if (!file || fwrite(data, 1, size, file) != size || fclose(file) != 0)
        gpu_fail("cannot write %s", path);
    free(data);
}
