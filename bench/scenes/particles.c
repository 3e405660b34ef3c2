/* A spiral of smoke: rotated sprites of 16 to 96 pixels, added until they cover the screen ten times. */
#include "scene.h"

#define OVERDRAW 10
#define MAX_PARTICLES 16384

struct particle {
    float x, y, radius, angle; /* in pixels from the centre of the screen */
    uint32_t color;
};

static struct image output;
static struct pass pass;
static struct pipeline pipeline;
static struct set set;
static struct buffer particles;
static uint32_t particle_count;

static vec4 puff(float u, float v)
{
    float noise = fractal_noise(u, v, 5), shade = 0.55f + 0.7f * noise;
    return (vec4){shade, shade, shade, smoothstep(0.5f, 0.1f, portable_hypot(u - 0.5f, v - 0.5f)) * 1.4f * noise};
}

static struct particle random_particle(uint32_t *seed)
{
    float radius = random_between(seed, 8, 48), reach = radius * (float)M_SQRT2;
    float x = random_between(seed, -1, 1) * (SCREEN_WIDTH * 0.5f - reach);
    float y = random_between(seed, -1, 1) * (SCREEN_HEIGHT * 0.5f - reach);
    float distance = portable_hypot(x, y) / SCREEN_HEIGHT;
    float arm = 0.55f + 0.45f * portable_sin(2 * portable_atan2(y, x) + 11 * distance);
    vec4 color = rainbow(0.12f - 0.6f * distance) * arm + 0.15f;
    color[3] = random_between(seed, 0.4f, 1);
    return (struct particle){x, y, radius, random_between(seed, 0, TURN), pack_unorm8(color)};
}

static const struct image *create(void)
{
    particles = buffer_create(sizeof(struct particle) * MAX_PARTICLES, NULL);
    uint32_t seed = 1;
    for (float area = 0; area < OVERDRAW * SCREEN_WIDTH * SCREEN_HEIGHT && particle_count < MAX_PARTICLES;) {
        struct particle particle = random_particle(&seed);
        ((struct particle *)particles.data)[particle_count++] = particle;
        area += 4 * particle.radius * particle.radius;
    }

    struct image texture = texture_paint(VK_FORMAT_R8G8B8A8_UNORM, 128, puff);
    VkSamplerCreateInfo bilinear = sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, 1);
    bilinear.mipmapMode = VK_SAMPLER_MIPMAP_MODE_NEAREST;
    set = SET_OF(sampled_image(&texture, sampler_create(bilinear)));

    output = screen_attachment(VK_FORMAT_R8G8B8A8_UNORM);
    pass = pass_create((struct pass_info){.colors = {&output}});
    pipeline = pipeline_create((struct pipeline_info){
        .pass = &pass,
        .vertex = "particle.vert",
        .fragment = "tinted_texture.frag",
        .sets = {&set},
        .instance_stride = sizeof(struct particle),
        .attributes = {{0, 1, VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(struct particle, x)},
                       {1, 1, VK_FORMAT_R8G8B8A8_UNORM, offsetof(struct particle, color)}},
        .topology = &(VkPrimitiveTopology){VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP},
        .blend = &blend_over,
    });
    return &output;
}

static void record_frame(VkCommandBuffer commands)
{
    pass_begin(commands, &pass);
    pipeline_bind(commands, &pipeline, &set);
    pipeline_push(commands, &pipeline, pixel_size, sizeof pixel_size);
    bind_vertex_buffer(commands, 1, &particles);
    vkCmdDraw(commands, 4, particle_count, 0, 0);
    pass_end(commands);
}

const struct scene particles_scene = {.create = create, .record_frame = record_frame};
