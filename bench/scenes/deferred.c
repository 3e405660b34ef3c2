/* The demo's courtyard at dusk: a G-buffer, the sun, lamps drawn as volumes, a bloom pyramid and tone mapping. */
#include "courtyard/courtyard.h"
#include "scene.h"

#define LAMP_COUNT 48
#define BLOOM_LEVELS 5
#define LIGHT_FORMAT VK_FORMAT_R16G16B16A16_SFLOAT

/* One full-screen draw in a pass of its own. */
struct filter {
    struct pass pass;
    struct pipeline pipeline;
    struct set sources;
};

static struct image output;
static struct pass geometry_pass, light_pass;
static struct pipeline geometry_pipeline, sun_pipeline, lamp_pipeline;
static struct set g_buffer;
static struct mesh lamp_volume;
static struct filter filters[2 * BLOOM_LEVELS];
static uint32_t filter_count;

static void create_geometry_pass(void)
{
    struct image colors = screen_attachment(VK_FORMAT_R8G8B8A8_SRGB), normals = screen_attachment(LIGHT_FORMAT);
    struct image depth = screen_attachment(VK_FORMAT_D32_SFLOAT);
    geometry_pass =
        pass_create((struct pass_info){.colors = {&colors, &normals}, .depth = &depth, .store_depth = true});
    geometry_pipeline = courtyard_pipeline_create(&geometry_pass, "g_buffer.frag");
    VkSampler nearest = sampler_create(sampler_info(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, 1));
    g_buffer =
        SET_OF(sampled_image(&colors, nearest), sampled_image(&normals, nearest), sampled_image(&depth, nearest));
}

static void create_light_pass(const struct image *light)
{
    light_pass = pass_create((struct pass_info){.colors = {light}});
    struct pipeline_info info = {
        .pass = &light_pass,
        .vertex = "fullscreen.vert",
        .fragment = "sun.frag",
        .sets = {courtyard_view(), &g_buffer},
    };
    sun_pipeline = pipeline_create(info);
    info.vertex = "lamp.vert";
    info.fragment = "lamp.frag";
    info.cull = VK_CULL_MODE_FRONT_BIT;
    info.blend = &blend_add;
    lamp_pipeline = mesh_pipeline_create(info);
    lamp_volume = mesh_from_surface(sphere_surface, 16, 8);
}

static void add_filter(const char *shader, struct set sources, const struct image *target, bool adds)
{
    struct filter *filter = &filters[filter_count++];
    filter->sources = sources;
    filter->pass = pass_create((struct pass_info){.colors = {target}, .load = adds});
    filter->pipeline = pipeline_create((struct pipeline_info){
        .pass = &filter->pass,
        .vertex = "fullscreen.vert",
        .fragment = shader,
        .sets = {&sources},
        .blend = adds ? &blend_add : NULL,
    });
}

/* Blurs while halving, then adds each level to the next larger one. */
static void create_filters(const struct image *light)
{
    VkSampler linear = sampler_create(sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, 1));
    struct image levels[1 + BLOOM_LEVELS] = {*light};
    for (int i = 1; i <= BLOOM_LEVELS; i++) {
        levels[i] = attachment_create(LIGHT_FORMAT, SCREEN_WIDTH >> i, SCREEN_HEIGHT >> i, VK_SAMPLE_COUNT_1_BIT);
        add_filter("blur.frag", SET_OF(sampled_image(&levels[i - 1], linear)), &levels[i], false);
    }
    for (int i = BLOOM_LEVELS; i > 1; i--)
        add_filter("blur.frag", SET_OF(sampled_image(&levels[i], linear)), &levels[i - 1], true);
    add_filter("composite.frag", SET_OF(sampled_image(light, linear), sampled_image(&levels[1], linear)), &output,
               false);
}

static const struct image *create(void)
{
    courtyard_create(SCREEN_ASPECT);
    output = screen_attachment(VK_FORMAT_R8G8B8A8_SRGB);
    struct image light = screen_attachment(LIGHT_FORMAT);
    create_geometry_pass();
    create_light_pass(&light);
    create_filters(&light);
    return &output;
}

static void record_frame(VkCommandBuffer commands)
{
    courtyard_draw_shadow_map(commands);

    pass_begin(commands, &geometry_pass);
    courtyard_draw_objects(commands, &geometry_pipeline);
    pass_end(commands);

    pass_begin(commands, &light_pass);
    pipeline_bind_set(commands, &sun_pipeline, 1, &g_buffer);
    draw_fullscreen(commands, &sun_pipeline, courtyard_view());
    pipeline_bind(commands, &lamp_pipeline, NULL);
    mesh_draw(commands, &lamp_volume, LAMP_COUNT);
    pass_end(commands);

    for (const struct filter *filter = filters; filter < filters + filter_count; filter++) {
        pass_begin(commands, &filter->pass);
        draw_fullscreen(commands, &filter->pipeline, &filter->sources);
        pass_end(commands);
    }
}

const struct scene deferred_scene = {.create = create, .record_frame = record_frame};
