/* When machine code is made, and where later processes find it. Nothing here depends on how long anything takes. */
#include <dlfcn.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "children.h"
#include "support/pipeline_cache.h"

enum { WORKGROUP_SIZE = 64, MANY_WORKGROUPS = 4096, SMALL_SIDE = 8, LARGE_SIDE = 1024 };

struct kernel {
    struct buffer buffer;
    struct set set;
    struct pipeline pipeline;
    uint32_t variant;
};

static struct kernel kernel_create(const char *shader, uint32_t variant, size_t size)
{
    struct kernel kernel = {.buffer = buffer_create(size, NULL), .variant = variant};
    kernel.set = SET_OF(storage_buffer(&kernel.buffer));
    kernel.pipeline = compute_pipeline_create(shader, variant, &kernel.set);
    return kernel;
}

static void kernel_run(const struct kernel *kernel, uint32_t workgroups)
{
    VkCommandBuffer commands = commands_begin();
    pipeline_bind(commands, &kernel->pipeline, &kernel->set);
    vkCmdDispatch(commands, workgroups, 1, 1);
    commands_run(commands);
}

static struct kernel stirrer_create(uint32_t variant)
{
    return kernel_create("stir.comp", variant, sizeof(uint32_t) * WORKGROUP_SIZE * MANY_WORKGROUPS);
}

/* Checks one invocation of each workgroup. */
static void stir(const struct kernel *kernel, uint32_t workgroups)
{
    uint32_t *values = kernel->buffer.data;
    memset(values, 0, sizeof *values * WORKGROUP_SIZE * workgroups);
    kernel_run(kernel, workgroups);
    for (uint32_t workgroup = 0; workgroup < workgroups; workgroup++) {
        uint32_t id = workgroup * WORKGROUP_SIZE + workgroup % WORKGROUP_SIZE, x = id;
        for (uint32_t i = 0; i < 500; i++)
            x = (x ^ x >> 7) + i + kernel->variant;
        REQUIRE(values[id] == x);
    }
}

static void require_no_compile(void)
{
    await_compiles();
    REQUIRE(!llvm_is_loaded() && lines_with(ANY_COMPILE) == 0);
}

static void use_new_cache(const char *path)
{
    current_pipeline_cache = pipeline_cache_load(path);
    OWN(vkDestroyPipelineCache, current_pipeline_cache);
}

static void do_tiny_work_with_a_cache(void)
{
    gpu_open();
    use_new_cache(NULL);
    for (uint32_t variant = 0; variant < 4; variant++) {
        struct painting painting = painting_create(variant, SMALL_SIDE);
        struct kernel kernel = stirrer_create(variant);
        paint(&painting, 0x11223344);
        stir(&kernel, 1);
    }
    pipeline_cache_save(current_pipeline_cache, scratch_file());
    require_no_compile();
    gpu_close();
}

SCENARIO(pipeline_caches_and_tiny_work_compile_nothing)
{
    in_child(do_tiny_work_with_a_cache);
}

/* The first compile of a process is made in the background. Once LLVM is open, a large dispatch waits for its code. */
static void do_large_work_once(void)
{
    gpu_open();
    struct kernel first = stirrer_create(1), second = stirrer_create(2);
    stir(&first, MANY_WORKGROUPS);
    await_compiles();
    REQUIRE(lines_with("compute program") == 1);
    stir(&second, MANY_WORKGROUPS);
    REQUIRE(lines_with("compute program") == 2);

    struct painting painting = painting_create(0, LARGE_SIDE);
    paint(&painting, 0x11223344);
    await_compiles();
    REQUIRE(has_code_named("fragment program") && !has_code_named("vertex program"));
    gpu_close();
}

SCENARIO(large_first_work_gets_machine_code)
{
    in_child(do_large_work_once);
}

static void paint_heavily(const struct painting *painting)
{
    for (uint32_t color = 0; color < 3; color++)
        paint(painting, color);
    await_compiles();
}

static void create_and_paint_heavily(void)
{
    struct painting painting = painting_create(5, LARGE_SIDE);
    paint_heavily(&painting);
}

static void merge(VkPipelineCache target, VkPipelineCache source)
{
    CHECK(vkMergePipelineCaches(gpu.device, target, 1, &source));
}

static void save_and_close(VkPipelineCache cache)
{
    REQUIRE(lines_with(", hot") > 0);
    pipeline_cache_save(cache, scratch_file());
    vkDestroyPipelineCache(gpu.device, cache, NULL);
    gpu_close();
}

static void save_after_painting(void)
{
    gpu_open();
    current_pipeline_cache = pipeline_cache_load(NULL);
    create_and_paint_heavily();
    save_and_close(current_pipeline_cache);
}

/* Many other shaders follow, so that the driver lets go of the painting's too. */
static void save_after_the_pipeline_is_gone(void)
{
    gpu_open();
    VkPipelineCache cache = current_pipeline_cache = pipeline_cache_load(NULL);
    create_and_paint_heavily();
    gpu_release_objects();
    current_pipeline_cache = VK_NULL_HANDLE;
    for (uint32_t variant = 0; variant < 300; variant++) {
        kernel_create("stir.comp", variant, sizeof(uint32_t));
        gpu_release_objects();
    }
    REQUIRE(!has_code_named("fragment program"));
    save_and_close(cache);
}

/* The pipeline's own cache is gone before any code is made. */
static void save_a_cache_merged_before_painting(void)
{
    gpu_open();
    VkPipelineCache merged = pipeline_cache_load(NULL);
    current_pipeline_cache = pipeline_cache_load(NULL);
    struct painting painting = painting_create(5, LARGE_SIDE);
    merge(merged, current_pipeline_cache);
    vkDestroyPipelineCache(gpu.device, current_pipeline_cache, NULL);
    paint_heavily(&painting);
    save_and_close(merged);
}

static void save_a_cache_merged_after_painting(void)
{
    gpu_open();
    VkPipelineCache merged = pipeline_cache_load(NULL);
    use_new_cache(NULL);
    create_and_paint_heavily();
    merge(merged, current_pipeline_cache);
    gpu_release_objects();
    save_and_close(merged);
}

/* It gets its code through a merge, and saves it again. */
static void paint_with_merged_data(void)
{
    gpu_open();
    use_new_cache(scratch_file());
    VkPipelineCache loaded = current_pipeline_cache;
    use_new_cache(NULL);
    merge(current_pipeline_cache, loaded);
    create_and_paint_heavily();
    require_no_compile();
    pipeline_cache_save(current_pipeline_cache, scratch_file());
    gpu_close();
}

static void paint_with_saved_data(void)
{
    gpu_open();
    use_new_cache(scratch_file());
    create_and_paint_heavily();
    require_no_compile();
    REQUIRE(has_code_named(", hot"));
    gpu_close();
}

SCENARIO(saved_cache_data_makes_the_next_process_warm)
{
    void (*const savers[])(void) = {save_after_painting, save_after_the_pipeline_is_gone,
                                    save_a_cache_merged_before_painting, save_a_cache_merged_after_painting};
    setenv("TUFF_CACHE", "off", 1);
    for (size_t i = 0; i < COUNT_OF(savers); i++) {
        in_child(savers[i]);
        in_child(paint_with_saved_data);
    }
    in_child(paint_with_merged_data);
    in_child(paint_with_saved_data);
}

static void read_data_around_a_compile(void)
{
    gpu_open();
    use_new_cache(NULL);
    struct kernel kernel = stirrer_create(0);
    size_t sizes[3];
    void *before = pipeline_cache_data(current_pipeline_cache, &sizes[0]);
    stir(&kernel, MANY_WORKGROUPS);
    await_compiles();
    REQUIRE(has_code_named("compute program"));
    void *after = pipeline_cache_data(current_pipeline_cache, &sizes[1]);
    REQUIRE(sizes[0] == sizes[1] && memcmp(before, after, sizes[0]) == 0);

    /* Any call that may modify the cache lets the code in. */
    stirrer_create(0);
    free(pipeline_cache_data(current_pipeline_cache, &sizes[2]));
    REQUIRE(sizes[2] > sizes[1]);
    free(before);
    free(after);
    gpu_close();
}

SCENARIO(cache_data_changes_only_in_modifying_calls)
{
    in_child(read_data_around_a_compile);
}

static void stir_often(void)
{
    gpu_open();
    struct kernel kernel = stirrer_create(0);
    for (uint32_t i = 0; i < MANY_WORKGROUPS; i++)
        stir(&kernel, 1);
    await_compiles();
    gpu_close();
}

static void stir_once_in_machine_code(void)
{
    gpu_open();
    struct kernel kernel = stirrer_create(0);
    stir(&kernel, 1);
    require_no_compile();
    REQUIRE(has_code_named("compute program"));
    gpu_close();
}

SCENARIO(long_interpreted_code_is_found_on_disk)
{
    setenv("TUFF_CACHE", scratch_directory(), 1);
    in_child(stir_often);
    in_child(stir_once_in_machine_code);
}

/* As in features.comp. */
enum { FEATURE_COUNT = 12, UNIFORM_FEATURES = 6, TAPS_PER_FEATURE = 4, TEXTURE_SIDE = 16 };

struct feature_sums {
    uint32_t features;
    float sums[WORKGROUP_SIZE * MANY_WORKGROUPS];
};

/* Small whole numbers, so that every sum is exact. */
static float texel_at(uint32_t x, uint32_t y)
{
    return (float)((x % TEXTURE_SIDE * 7 + y % TEXTURE_SIDE * 13) % 31);
}

static struct kernel feature_kernel_create(void)
{
    float texels[TEXTURE_SIDE * TEXTURE_SIDE];
    for (uint32_t i = 0; i < COUNT_OF(texels); i++)
        texels[i] = texel_at(i, i / TEXTURE_SIDE);
    struct image image = image_create(
        (struct image){VK_FORMAT_R32_SFLOAT, TEXTURE_SIDE, TEXTURE_SIDE, .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    image_write(&image, 0, texels, sizeof *texels);
    VkSampler sampler = sampler_create(sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT, 1));
    struct kernel kernel = {.buffer = buffer_create(sizeof(struct feature_sums), NULL)};
    kernel.set = SET_OF(storage_buffer(&kernel.buffer), sampled_image(&image, sampler));
    kernel.pipeline = compute_pipeline_create("features.comp", 0, &kernel.set);
    return kernel;
}

/* Checks the first workgroups, whose invocations start at every texel. */
static void sum_features(const struct kernel *kernel, uint32_t features, uint32_t workgroups)
{
    struct feature_sums *results = kernel->buffer.data;
    results->features = features;
    kernel_run(kernel, workgroups);
    for (uint32_t id = 0; id < TEXTURE_SIDE * TEXTURE_SIDE; id++) {
        float sum = features & 2 ? 0 : 0.25f;
        for (uint32_t tap = 0; tap < FEATURE_COUNT * TAPS_PER_FEATURE; tap++) {
            uint32_t feature = tap / TAPS_PER_FEATURE, row = id / TEXTURE_SIDE;
            if (features >> feature & 1 && (feature < UNIFORM_FEATURES || id % 3 == 0))
                sum += (float)(tap + 1) * (texel_at(id + tap, row) + texel_at(id + tap + 1, row)) / 2;
        }
        REQUIRE(results->sums[id] == sum);
    }
}

/* The hot form inlines the busy features and calls the rare ones. It takes the branches to the rest for unlikely. */
static void turn_features_on_late(void)
{
    enum { BUSY = 0x041, RARE = 0x084, FEW_WORKGROUPS = 4, MAX_ROUNDS = 100 };
    gpu_open();
    struct kernel kernel = feature_kernel_create();
    sum_features(&kernel, RARE, FEW_WORKGROUPS);
    for (uint32_t round = 0; !has_code_named(", hot"); round++) {
        REQUIRE(round < MAX_ROUNDS);
        sum_features(&kernel, BUSY, MANY_WORKGROUPS);
        await_compiles();
    }
    sum_features(&kernel, BUSY, FEW_WORKGROUPS);
    for (uint32_t feature = 0; feature < FEATURE_COUNT; feature++)
        sum_features(&kernel, 1U << feature, FEW_WORKGROUPS);
    sum_features(&kernel, UINT32_MAX, FEW_WORKGROUPS);
    gpu_close();
}

SCENARIO(image_operations_that_never_ran_work_in_the_hot_form)
{
    in_child(turn_features_on_late);
}

/* As in long_call.comp, whose odd variants have barriers. */
struct long_call {
    uint32_t rounds, total, values[WORKGROUP_SIZE], trails[WORKGROUP_SIZE];
};

static void model_long_call(struct long_call *state, uint32_t variant)
{
    bool has_barriers = variant % 2;
    for (uint32_t id = 0; id < WORKGROUP_SIZE; id++)
        state->values[id] = id + variant;
    for (uint32_t i = 0; i < state->rounds; i++) {
        uint32_t ring[WORKGROUP_SIZE];
        for (uint32_t id = 0; id < WORKGROUP_SIZE; id++) {
            if (!has_barriers && i > state->rounds / WORKGROUP_SIZE * id + 1)
                continue;
            uint32_t x = state->values[id] * 1664525 + 1013904223 + i;
            for (uint32_t k = 0; k < x >> 30; k++)
                x += k + 1;
            if (x >> 27 == 0) {
                state->total += x;
                state->trails[id] += i;
            }
            ring[id] = state->values[id] = x;
        }
        for (uint32_t id = 0; id < WORKGROUP_SIZE && has_barriers; id++)
            state->values[id] ^= ring[(id + 17) % WORKGROUP_SIZE] >> 3;
    }
}

static void make_long_call(uint32_t variant)
{
    struct long_call expected = {.rounds = 150000};
    struct kernel kernel = kernel_create("long_call.comp", variant, sizeof expected);
    memcpy(kernel.buffer.data, &expected, sizeof expected);
    kernel_run(&kernel, 1);
    model_long_call(&expected, variant);
    REQUIRE(memcmp(kernel.buffer.data, &expected, sizeof expected) == 0);
}

/* The first call may end before LLVM is open. The others wait for their loops. */
static void make_long_calls(void)
{
    gpu_open();
    for (uint32_t variant = 0; variant < 3; variant++) {
        unsigned before = lines_with(", loop");
        make_long_call(variant);
        if (variant == 0)
            await_compiles();
        REQUIRE(lines_with(", loop") > before);
    }
    gpu_close();
}

SCENARIO(a_long_call_hands_its_loop_over)
{
    in_child(make_long_calls);
}

/* Returns as soon as a thread has begun to compile. The queue is idle then. */
static void start_a_compile(void)
{
    mallopt(M_PERTURB, 0xA5); /* fills freed memory */
    gpu_open();
    struct kernel kernel = stirrer_create(0);
    while (!has_compiler_thread() && !llvm_is_loaded())
        stir(&kernel, 8);
    while (!llvm_is_loaded())
        usleep(100);
}

static void see_the_compile_end(void)
{
    await_compiles();
    if (lines_with("compute program") != 1)
        _exit(EXIT_FAILURE);
}

static void destroy_the_device_while_compiling(void)
{
    start_a_compile();
    gpu_close();
    see_the_compile_end();
}

/* Handlers run newest first, so the compile goes on after any that the driver's libraries have. */
static void exit_slowly_while_compiling(void)
{
    atexit(see_the_compile_end);
    start_a_compile();
}

SCENARIO(leaving_with_a_compile_in_flight)
{
    in_child(destroy_the_device_while_compiling);
    in_child(exit_slowly_while_compiling);
    in_child(start_a_compile);
}

/* No other thread can open LLVM meanwhile, so neither the work nor vkDestroyDevice may wait for a compile. */
void render_in_constructor(void)
{
    gpu_open();
    struct painting painting = painting_create(0, LARGE_SIDE);
    paint(&painting, 0x11223344);
    make_long_call(0);
    REQUIRE(has_compiler_thread());
    gpu_close();
}

static void load_a_library_that_renders(void)
{
    REQUIRE(dlopen(getenv("CONSTRUCTOR_LIBRARY"), RTLD_NOW));
    await_compiles();
    REQUIRE(lines_with(ANY_COMPILE) > 0);
}

SCENARIO(a_library_constructor_can_render)
{
    in_child(load_a_library_that_renders);
}
