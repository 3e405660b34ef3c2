/* The courtyard, weathered, with one shader that has all the features of an engine's standard material. */
#include "courtyard/courtyard.h"
#include "scene.h"

#define TEXTURE_SIZE 256
#define WIDTH (SCREEN_WIDTH * 2 / 3)
#define HEIGHT (SCREEN_HEIGHT * 2 / 3)

/* As in standard.frag. */
struct settings {
    vec4 decals[6]; /* x and z of the centre, the radius, and the hue */
    uint32_t has_decals, has_moss, has_parallax, has_triplanar, has_lightmap, has_soft_shadows, has_projectors;
};

static struct image output;
static struct pass pass;
static struct pipeline objects, sky;
static struct set features;

static vec4 grain(float u, float v)
{
    return (vec4){fractal_noise(u, v, 16), fractal_noise(v, u, 12), 1, fractal_noise(u, v, 4)};
}

static vec4 moss(float u, float v)
{
    return mix4((vec4){0.1f, 0.22f, 0.05f, 1}, (vec4){0.5f, 0.62f, 0.2f, 1}, fractal_noise(u, v, 20));
}

static vec4 rosette(float u, float v)
{
    float radius = portable_hypot(u - 0.5f, v - 0.5f);
    float petals = 0.38f + 0.08f * portable_cos(8 * portable_atan2(v - 0.5f, u - 0.5f));
    float shade = 0.75f + 0.25f * portable_cos(70 * radius);
    return (vec4){shade, shade, shade, smoothstep(petals, petals - 0.02f, radius)};
}

/* By the cosine of the view and the roughness, the share of the surroundings that a surface mirrors. */
static vec4 mirrored_share(float u, float v)
{
    return (vec4){1, 1, 1, 1} * (1 - 0.5f * v * (1 - u));
}

static struct binding painted(VkFormat format, vec4 (*paint)(float u, float v), VkSamplerAddressMode address_mode)
{
    struct image texture = texture_paint(format, TEXTURE_SIZE, paint);
    return sampled_image(&texture, sampler_create(sampler_info(VK_FILTER_LINEAR, address_mode, 1)));
}

static const struct image *create(void)
{
    static const struct settings settings = {
        .decals = {{-2.4f, 4.2f, 0.7f, 0},
                   {0.9f, 4.7f, 0.5f, 2},
                   {3.4f, 3.3f, 0.7f, 4},
                   {-4.6f, 1.2f, 0.9f, 1},
                   {4.9f, -0.4f, 0.9f, 3},
                   {-0.9f, 3, 0.45f, 5}},
        .has_decals = true,
        .has_moss = true,
    };
    courtyard_create(SCREEN_ASPECT);
    struct buffer uniforms = buffer_create(sizeof settings, &settings);
    struct binding detail = painted(VK_FORMAT_R8G8B8A8_UNORM, grain, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    struct binding growth = painted(VK_FORMAT_R8G8B8A8_SRGB, moss, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    struct binding decal = painted(VK_FORMAT_R8G8B8A8_SRGB, rosette, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
    struct binding table = painted(VK_FORMAT_R8G8B8A8_UNORM, mirrored_share, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);

    /* As in an engine, the features that are off have some texture bound all the same. */
    features = SET_OF(uniform_buffer(&uniforms), detail, growth, decal, table, detail, table, decal);
    struct set any_material = SET_OF(growth, detail);

    output = attachment_create(VK_FORMAT_R8G8B8A8_SRGB, WIDTH, HEIGHT, VK_SAMPLE_COUNT_1_BIT);
    struct image depth = attachment_create(VK_FORMAT_D32_SFLOAT, WIDTH, HEIGHT, VK_SAMPLE_COUNT_1_BIT);
    pass = pass_create((struct pass_info){.colors = {&output}, .depth = &depth});
    objects = mesh_pipeline_create((struct pipeline_info){
        .pass = &pass,
        .vertex = "object.vert",
        .fragment = "standard.frag",
        .sets = {courtyard_view(), &any_material, &features},
        .depth = &depth_less,
    });
    sky = pipeline_create((struct pipeline_info){
        .pass = &pass, .vertex = "fullscreen.vert", .fragment = "sky.frag", .sets = {courtyard_view()}});
    return &output;
}

static void record_frame(VkCommandBuffer commands)
{
    courtyard_draw_shadow_map(commands);
    pass_begin(commands, &pass);
    draw_fullscreen(commands, &sky, courtyard_view());
    pipeline_bind_set(commands, &objects, 2, &features);
    courtyard_draw_objects(commands, &objects);
    pass_end(commands);
}

const struct scene materials_scene = {.create = create, .record_frame = record_frame};
