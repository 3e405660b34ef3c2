/* Accesses that miss: through null descriptors, and past the range of a buffer. texture/ has those past an image. */
#include "sets.h"

TEST(null_descriptors_read_as_zeros_and_have_no_size)
{
    need("nullDescriptor");
    enum { WORDS = 32 };
    const struct layout_info layout = {.bindings = {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, NULL},
                                                    {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, NULL},
                                                    {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, NULL},
                                                    {VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, 1, NULL},
                                                    {VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, 1, NULL},
                                                    {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, 1, NULL},
                                                    {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, NULL}}};
    struct buffer results = any_words(WORDS);
    struct set set = empty_set_create(&layout);
    VkSampler sampler = sampler_create(sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1));
    set_write(&set, 0, 0, storage_buffer(&results));
    set_write(&set, 1, 0, uniform_buffer(&(struct buffer){0}));
    set_write(&set, 2, 0, storage_buffer(&(struct buffer){0}));
    set_write_texels(&set, 3, 0, layout.bindings[3].type, VK_NULL_HANDLE);
    set_write_texels(&set, 4, 0, layout.bindings[4].type, VK_NULL_HANDLE);
    set_write(&set, 5, 0, storage_image(&(struct image){0}));
    set_write(&set, 6, 0, sampled_image(&(struct image){0}, sampler));
    run_with_set("null_descriptors.comp", 0, &set, 1);
    check_words(results.data, (uint32_t[WORDS]){0}, WORDS);
}

enum { INVOCATIONS = 64, RANGE = 24 };

static struct binding with_range(struct binding binding, VkDeviceSize range)
{
    binding.buffer.range = range;
    return binding;
}

static void check_past_the_range(const void *pipeline_next)
{
    need("robustBufferAccess2");
    struct buffer results = any_words(4 * INVOCATIONS);
    struct buffer uniforms = any_words(4 * INVOCATIONS);
    struct buffer storage = any_words(INVOCATIONS);
    struct buffer counters = zero_words(INVOCATIONS);
    const uint32_t *words = storage.data;
    uint32_t expected[INVOCATIONS][4];
    uint32_t expected_words[INVOCATIONS];
    uint32_t expected_counters[INVOCATIONS];
    for (uint32_t i = 0; i < INVOCATIONS; i++) {
        uint32_t scattered = i * 37 % INVOCATIONS;
        expected[i][0] = i < RANGE ? ((uint32_t *)uniforms.data)[4 * i + 3] : 0;
        expected[i][1] = i < RANGE ? words[i] : 0;
        expected[i][2] = scattered < RANGE ? words[scattered] : 0;
        expected[i][3] = i == 0 ? words[0] : 0;
        expected_words[i] = i < RANGE ? i : words[i];
        expected_counters[i] = i < RANGE;
    }

    struct set set =
        SET_OF(storage_buffer(&results), with_range(uniform_buffer(&uniforms), 16 * RANGE),
               with_range(storage_buffer(&storage), 4 * RANGE), with_range(storage_buffer(&counters), 4 * RANGE));
    run_extended("past_the_range.comp", &set, (struct pipeline_extensions){.next = pipeline_next});
    check_words(results.data, (uint32_t *)expected, 4 * INVOCATIONS);
    check_words(storage.data, expected_words, INVOCATIONS);
    check_words(counters.data, expected_counters, INVOCATIONS);
}

TEST(past_a_buffers_range_loads_give_zeros_and_stores_are_lost)
{
    check_past_the_range(NULL);
}

TEST(a_pipeline_can_ask_for_robustness_itself)
{
    need("pipelineRobustness");
    check_past_the_range(&(VkPipelineRobustnessCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_ROBUSTNESS_CREATE_INFO,
        .storageBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2,
        .uniformBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2,
    });
}

/* Compiled code merges such loads into one. */
TEST(neighbouring_loads_are_each_checked)
{
    need("robustBufferAccess2");
    need("storageBuffer16BitAccess");
    enum { WORDS = 100 };
    struct buffer storage = any_words(2 * WORDS);
    const uint32_t *words = storage.data;
    const uint16_t *halves = storage.data;
    for (uint32_t scatter = 1; scatter <= 9; scatter += 8) {
        uint32_t expected[INVOCATIONS][4] = {0};
        for (uint32_t id = 0; id < INVOCATIONS; id++) {
            uint32_t first = 5 * (scatter == 1 ? id : id ^ scatter) - 1;
            for (uint32_t i = 0; i < 3; i++)
                expected[id][i] = first + i < WORDS ? words[first + i] : 0;
            for (uint32_t i = 0; i < 4; i++)
                expected[id][3] = 3 * expected[id][3] + (first + i < 2 * WORDS ? halves[first + i] : 0);
        }
        struct buffer results = any_words(4 * INVOCATIONS);
        struct set set = SET_OF(storage_buffer(&results), with_range(storage_buffer(&storage), 4 * WORDS));
        run_with_set("neighbours.comp", scatter, &set, 1);
        check_words(results.data, (uint32_t *)expected, 4 * INVOCATIONS);
    }
}
