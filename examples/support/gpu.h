/*
 * One Vulkan device on any driver, for the demo, the benchmark and the tests.
 * The support library owns every object that it creates, until gpu_release_objects().
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <vulkan/vulkan_core.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

struct gpu {
    VkInstance instance;
    VkPhysicalDevice physical_device;
    VkPhysicalDeviceProperties properties;
    VkPhysicalDeviceFeatures features; /* all that the device has are enabled, except robustBufferAccess */
    bool has_16_bit_storage;
    bool has_advanced_blending, has_conditional_rendering, has_device_addresses;
    bool has_timeline_semaphores, has_transform_feedback;
    bool has_acceleration_structures, has_ray_queries, has_ray_pipelines;
    bool has_mesh_shaders;
    bool has_cooperative_matrices;
    VkDevice device;
    VkQueue queue;
    VkCommandPool command_pool;
    VkResult last_failure;
    void (*on_failure)(void); /* may jump away; otherwise a failure ends the process */
};

/* A build that sets this to _Thread_local gives each thread a device of its own. */
#ifndef GPU_STORAGE
#define GPU_STORAGE
#endif

extern GPU_STORAGE struct gpu gpu;

/* Opens the first device that the loader lists. */
void gpu_open(void);
void gpu_close(void);

/* As gpu_open(), but for Vulkan 1.2, and with as much of ray tracing as the device has. */
void gpu_open_for_rays(void);

/* The same for task and mesh shaders. */
void gpu_open_for_meshes(void);

/* As gpu_open(), but for Vulkan 1.3, and with cooperative matrices if the device has them. */
void gpu_open_for_matrices(void);

/* For a program that needs more than gpu_open() enables. */
struct gpu_recipe {
    uint32_t api_version;
    const char *const *instance_extensions;
    uint32_t instance_extension_count;
    void (*create_device)(const VkDeviceQueueCreateInfo *queue); /* sets gpu.device, and what it has enabled */
};

void gpu_open_with(struct gpu_recipe recipe);

_Noreturn void gpu_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
void gpu_check(VkResult result, const char *call);
#define CHECK(call) gpu_check(call, #call)

/* An extension's command, which the loader does not export. */
#define DEVICE_FUNCTION(name) ((PFN_##name)vkGetDeviceProcAddr(gpu.device, #name))

/* Fills a structure that extends VkPhysicalDeviceProperties2. */
void gpu_get_properties(void *structure);

/* Zeroed host memory, which the caller frees. */
void *gpu_host_memory(size_t size);

/* Hands an object over to gpu_release_objects(), with its vkDestroy... or vkFree... function. */
typedef void gpu_destructor(VkDevice device, void *handle, const VkAllocationCallbacks *allocator);
void gpu_own(gpu_destructor *destroy, void *handle);
#define OWN(destroy, handle) gpu_own((gpu_destructor *)(destroy), handle)

/* Waits for the device, and destroys all owned objects, newest first. */
void gpu_release_objects(void);

/* A command buffer that is recording. */
VkCommandBuffer commands_begin(void);

/* Orders everything before it, and its writes, ahead of everything after it, the host's reads included. */
void commands_barrier(VkCommandBuffer commands);

/* Ends and submits the command buffer. */
void commands_submit(VkCommandBuffer commands);

/* Also waits for and frees the command buffer. */
void commands_run(VkCommandBuffer commands);
