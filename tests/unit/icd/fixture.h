/* A device with a counting allocator, and the objects that many tests need. A test that leaks fails. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "icd/device/object.h"

#define assert_success(call) assert_int_equal(call, VK_SUCCESS)

struct fixture {
    VkAllocationCallbacks allocator;
    int64_t live_allocations;
    int64_t allocations_until_failure; /* negative: none fails */

    VkInstance instance;
    VkPhysicalDevice physical_device;
    VkDevice device;
    VkQueue queue;
    VkCommandPool command_pool;
    VkCommandBuffer commands; /* recording */

    /* Resources are bound to this one after another. */
    VkDeviceMemory memory;
    uint8_t *mapped;
    uint64_t memory_used;

    VkImage images[8];
    VkImageView views[8];
    VkBuffer buffers[8];
    unsigned image_count, view_count, buffer_count;
};

extern struct fixture fixture;

int fixture_open(void **state);
int fixture_close(void **state);

#define API_TEST(function) cmocka_unit_test_setup_teardown(function, fixture_open, fixture_close)

/* Device creation with one queue. */
VkResult create_device(VkPhysicalDevice physical_device, VkDeviceCreateInfo info, VkDevice *device);

/* A 2D image of 8x8 texels. */
VkImageCreateInfo image_info(VkFormat format, VkImageUsageFlags usage);

/* The fixture destroys what these make. */
VkImage make_image(VkImageCreateInfo info);
VkImageView make_view(VkImage image, VkFormat format);
VkBuffer make_buffer(uint64_t size);

/* Submits the commands, waits, and starts recording again. */
void run_commands(void);

int run_allocation_tests(void);
int run_compressed_tests(void);
int run_descriptor_tests(void);
int run_entry_point_tests(void);
int run_memory_tests(void);
int run_render_pass_tests(void);
int run_signal_tests(void);
int run_swapchain_tests(void);
