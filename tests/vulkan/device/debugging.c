/* The debugging options. Each case runs in a process of its own, with the option that meson.build gives it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "harness/dispatch.h"
#include "harness/errors.h"

#define LANES 32 /* the workgroup size of these shaders */
#define POISON 0xFFFF00FF

static VkCommandBuffer record_named_kernel(const char *shader, uint32_t variant, size_t input_words)
{
    struct buffer inputs = zero_words(input_words), outputs = zero_words(LANES);
    struct kernel kernel = kernel_create(shader, variant, &inputs, &outputs);
    VkDebugUtilsObjectNameInfoEXT name = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL,
                                          VK_OBJECT_TYPE_PIPELINE, (uintptr_t)kernel.pipeline.handle, "mill"};
    CHECK(DEVICE_FUNCTION(vkSetDebugUtilsObjectNameEXT)(gpu.device, &name));
    VkCommandBuffer commands = commands_begin();
    kernel_record(commands, &kernel, 100);
    return commands;
}

TEST(an_endless_shader_loses_the_device)
{
    VkCommandBuffer commands = record_named_kernel("endless.comp", 0, 2);
    CHECK(vkEndCommandBuffer(commands));
    VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    catch_errors();
    VkResult submitted = vkQueueSubmit(gpu.queue, 1, &submit, VK_NULL_HANDLE), waited = vkQueueWaitIdle(gpu.queue);
    const char *errors = errors_caught();
    assert_int_equal(submitted, VK_SUCCESS);
    assert_int_equal(waited, VK_ERROR_DEVICE_LOST);
    check_mentions(errors, "TUFF_TIMEOUT=0.2, in a loop of the compute shader of \"mill\"");

    VkDeviceFaultCountsEXT counts = {.sType = VK_STRUCTURE_TYPE_DEVICE_FAULT_COUNTS_EXT};
    VkDeviceFaultInfoEXT fault = {.sType = VK_STRUCTURE_TYPE_DEVICE_FAULT_INFO_EXT};
    CHECK(DEVICE_FUNCTION(vkGetDeviceFaultInfoEXT)(gpu.device, &counts, &fault));
    check_mentions(fault.description, "mill");
    check_mentions(errors, fault.description);
}

TEST(a_stray_access_is_reported_once)
{
    catch_errors();
    commands_run(record_named_kernel("careless.comp", 0, LANES));
    commands_run(record_named_kernel("careless.comp", 0, LANES - 1));
    const char *errors = errors_caught();
    check_mentions(errors, "out of bounds in the compute shader of \"mill\"");
    check_mentions(errors, "set 0, binding 0: 4 bytes at offset 124 of 124\n");
    assert_ptr_equal(strchr(errors, '\n'), strrchr(errors, '\n'));

    struct buffer index = buffer_create(sizeof(uint32_t), &(uint32_t){LANES});
    catch_errors();
    run_kernel("careless.comp", 1, &index, LANES, 1);
    check_mentions(errors_caught(), "index 32 of 32");
}

TEST(a_report_names_the_innermost_open_label)
{
    struct buffer too_short = zero_words(LANES - 1);
    struct buffer outputs = zero_words(LANES);
    struct kernel kernel = kernel_create("careless.comp", 0, &too_short, &outputs);
    VkCommandBuffer commands = commands_begin();
    static const char *const names[] = {"valley", "river", "wheel"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        VkDebugUtilsLabelEXT label = {.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = names[i]};
        DEVICE_FUNCTION(vkCmdBeginDebugUtilsLabelEXT)(commands, &label);
    }
    pipeline_bind(commands, &kernel.pipeline, &kernel.set);
    for (size_t open = COUNT_OF(names); open > 0; open--) {
        if (open == 2)
            vkCmdDispatch(commands, 1, 1, 1);
        DEVICE_FUNCTION(vkCmdEndDebugUtilsLabelEXT)(commands);
    }
    catch_errors();
    commands_run(commands);
    check_mentions(errors_caught(), " in \"river\"");
}

TEST(a_report_has_the_names_of_debug_markers)
{
    struct buffer too_short = zero_words(LANES - 1);
    struct buffer outputs = zero_words(LANES);
    struct kernel kernel = kernel_create("careless.comp", 0, &too_short, &outputs);
    VkDebugMarkerObjectNameInfoEXT name = {VK_STRUCTURE_TYPE_DEBUG_MARKER_OBJECT_NAME_INFO_EXT, NULL,
                                           VK_DEBUG_REPORT_OBJECT_TYPE_PIPELINE_EXT, (uintptr_t)kernel.pipeline.handle,
                                           "mill"};
    CHECK(DEVICE_FUNCTION(vkDebugMarkerSetObjectNameEXT)(gpu.device, &name));
    VkCommandBuffer commands = commands_begin();
    VkDebugMarkerMarkerInfoEXT marker = {VK_STRUCTURE_TYPE_DEBUG_MARKER_MARKER_INFO_EXT, .pMarkerName = "river"};
    DEVICE_FUNCTION(vkCmdDebugMarkerBeginEXT)(commands, &marker);
    marker.pMarkerName = "wheel";
    DEVICE_FUNCTION(vkCmdDebugMarkerBeginEXT)(commands, &marker);
    DEVICE_FUNCTION(vkCmdDebugMarkerEndEXT)(commands);
    DEVICE_FUNCTION(vkCmdDebugMarkerInsertEXT)(commands, &marker);
    kernel_record(commands, &kernel, 1);
    DEVICE_FUNCTION(vkCmdDebugMarkerEndEXT)(commands);
    catch_errors();
    commands_run(commands);
    check_mentions(errors_caught(), "\"mill\" in \"river\"");
}

TEST(a_stray_device_address_is_reported_with_its_line)
{
    VkBuffer buffer;
    VkDeviceMemory memory;
    uint32_t *words, expected[LANES] = {0};
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = sizeof(uint32_t[LANES - 1]),
                               .usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
    VkMemoryAllocateFlagsInfo flags = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    CHECK(vkAllocateMemory(gpu.device, &(VkMemoryAllocateInfo){VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, 4096, 0},
                           NULL, &memory));
    OWN(vkFreeMemory, memory);
    CHECK(vkCreateBuffer(gpu.device, &info, NULL, &buffer));
    OWN(vkDestroyBuffer, buffer);
    CHECK(vkBindBufferMemory(gpu.device, buffer, memory, 0));
    CHECK(vkMapMemory(gpu.device, memory, 0, VK_WHOLE_SIZE, 0, (void **)&words));
    memset(words, 0, sizeof expected);

    VkDeviceAddress address = DEVICE_FUNCTION(vkGetBufferDeviceAddressKHR)(
        gpu.device, &(VkBufferDeviceAddressInfo){VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, buffer});
    struct buffer inputs = buffer_create(sizeof address, &address);
    catch_errors();
    run_kernel("addressed.comp", 0, &inputs, 1, 3);
    const char *errors = errors_caught();
    check_mentions(errors, "at wheel.comp:77: 4 bytes at address 0x");
    assert_ptr_equal(strchr(errors, '\n'), strrchr(errors, '\n'));
    for (uint32_t i = 0; i < LANES - 1; i++)
        expected[i] = 5;
    check_words(words, expected, LANES);
}

TEST(the_trace_has_compiles_and_dispatches_by_name)
{
    /* The driver appends, so what an earlier run has left must go. */
    const char *path = getenv("TUFF_TRACE");
    FILE *emptied = path ? fopen(path, "w") : NULL;
    if (!emptied)
        fail_case("TUFF_TRACE is not set to a file that can be written");
    fclose(emptied);
    commands_run(record_named_kernel("careless.comp", 0, LANES));

    const char *trace = read_and_close(fopen(path, "r"));
    check_mentions(trace, "translate");
    check_mentions(trace, "dispatch");
    check_mentions(trace, "\"dispatch: 'mill'\"");
}

static void check_first_word(const struct image *image, uint32_t expected)
{
    check_words(image_read(image, 0, sizeof expected), &expected, 1);
}

static void check_discarding_barrier(VkFormat format)
{
    struct image image = image_create((struct image){format, 4, 4, .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    image_write(&image, 0, (uint32_t[16]){0}, sizeof(uint32_t));
    check_first_word(&image, 0);
    VkImageMemoryBarrier discard = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                    .image = image.handle, .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    VkCommandBuffer commands = commands_begin();
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL,
                         0, NULL, 1, &discard);
    commands_run(commands);
    check_first_word(&image, POISON);
}

static void run_empty_pass(struct pass_info info)
{
    struct pass pass = pass_create(info);
    VkCommandBuffer commands = commands_begin();
    pass_begin(commands, &pass);
    pass_end(commands);
    commands_run(commands);
}

TEST(undefined_contents_are_poisoned)
{
    struct buffer fresh = buffer_create(sizeof(uint32_t), NULL), index = zero_words(1);
    assert_int_equal(*(uint32_t *)fresh.data, POISON);
    check_words(run_kernel("careless.comp", 1, &index, LANES, 2), (uint32_t[]){7, POISON}, 2);

    struct image color = attachment_create(VK_FORMAT_R8G8B8A8_UNORM, 8, 8, 1);
    struct image depth = attachment_create(VK_FORMAT_D32_SFLOAT, 8, 8, 1);
    run_empty_pass((struct pass_info){.colors = {&color}, .depth = &depth});
    check_first_word(&color, 0);
    check_first_word(&depth, 0x3E800000); /* 0.25, since the pass does not store its depth of 1 */
    run_empty_pass((struct pass_info){.colors = {&color}, .discard = true});
    check_first_word(&color, POISON);

    struct image samples = attachment_create(VK_FORMAT_R8G8B8A8_UNORM, 8, 8, VK_SAMPLE_COUNT_4_BIT);
    run_empty_pass((struct pass_info){.colors = {&samples}, .resolve = &color});
    check_first_word(&color, 0);
    run_empty_pass((struct pass_info){.colors = {&samples}, .resolve = &color, .discard_resolve = true});
    check_first_word(&color, POISON);

    check_discarding_barrier(VK_FORMAT_R8G8B8A8_UNORM);
    check_discarding_barrier(VK_FORMAT_BC1_RGB_UNORM_BLOCK);
}

/* Takes a quarter of 2^-124, 2^-125, -2^-126 and 1. */
static void check_quarters(const uint32_t expected[4], bool offers_denormals)
{
    struct buffer inputs = buffer_create(sizeof(float[4]), (float[]){0x1p-124f, 0x1p-125f, -0x1p-126f, 1});
    check_words(run_kernel("quarter.comp", 0, &inputs, 4, 1), expected, 4);

    VkPhysicalDeviceFloatControlsProperties controls = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FLOAT_CONTROLS_PROPERTIES};
    vkGetPhysicalDeviceProperties2(
        gpu.physical_device,
        &(VkPhysicalDeviceProperties2){.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &controls});
    assert_int_equal(controls.shaderDenormPreserveFloat32, offers_denormals);
    assert_int_equal(controls.shaderDenormPreserveFloat64, offers_denormals);
}

TEST(denormal_results_are_flushed)
{
    check_quarters((uint32_t[]){0x00800000, 0, 0x80000000, 0x3E800000}, false);
}

TEST(denormal_results_are_kept)
{
    check_quarters((uint32_t[]){0x00800000, 0x00400000, 0x80200000, 0x3E800000}, true);
}

/* The bound on IDs is the header's fourth word. */
TEST(the_validator_speaks_only_of_a_bad_module)
{
    struct buffer words = zero_words(LANES);
    catch_errors();
    struct kernel kernel = kernel_create("careless.comp", 0, &words, &words);
    assert_string_equal(errors_caught(), "");

    const struct embedded_shader *shader = embedded_shaders;
    uint32_t *damaged = memcpy(case_memory(shader->size), shader->words, shader->size);
    damaged[3] = 2;
    VkShaderModuleCreateInfo code = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = shader->size,
                                     .pCode = damaged};
    VkComputePipelineCreateInfo info = {VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                        .layout = kernel.pipeline.layout,
                                        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, &code, 0,
                                                  VK_SHADER_STAGE_COMPUTE_BIT, .pName = "main"}};
    catch_errors();
    VkResult result = vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &info, NULL, &(VkPipeline){0});
    check_mentions(errors_caught(), "spirv-val on the module compute: error: ");
    assert_true(result < 0);
}
