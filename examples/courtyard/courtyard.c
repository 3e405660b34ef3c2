#include "courtyard/courtyard.h"

#include "courtyard/materials.h"
#include "support/procedural.h"

#define SHADOW_MAP_SIZE 2048
#define COLUMN_COUNT 9
#define BALL_COUNT 10
#define MAX_OBJECTS 64

enum shape { SHAPE_CUBE, SHAPE_SPHERE, SHAPE_CYLINDER, SHAPE_COLUMN, SHAPE_KNOT, SHAPE_COUNT };

/* As in view.glsl. */
struct view_uniforms {
    mat4 world_to_clip, world_to_shadow, world_to_eye;
    vec4 eye, to_sun, half_view_size;
};

/* As in object.glsl. */
struct object_constants {
    mat4 placement;
    vec4 tint_and_metalness;
    vec4 texture_repeats;
};

struct object {
    enum shape shape;
    enum material material;
    struct object_constants constants;
};

static struct {
    struct mesh meshes[SHAPE_COUNT];
    struct set materials[MATERIAL_COUNT], view, shadow_view;
    struct object objects[MAX_OBJECTS];
    uint32_t object_count;
    struct pass shadow_pass;
    struct pipeline shadow_pipeline;
} courtyard;

static vec4 column_surface(float u, float v)
{
    float radius = (1 - 0.18f * v * v) * (1 - 0.07f * fabsf(portable_sin(8 * TURN * u)));
    return (vec4){portable_sin(u * TURN) * radius, 2 * v - 1, portable_cos(u * TURN) * radius};
}

static void add_object(enum shape shape, enum material material, mat4 placement, vec4 tint_and_metalness, vec4 repeats)
{
    courtyard.objects[courtyard.object_count++] =
        (struct object){shape, material, {placement, tint_and_metalness, repeats}};
}

static void add_marble(enum shape shape, vec4 position, vec4 scale, float yaw)
{
    float around = shape == SHAPE_CYLINDER ? roundf(2 * scale[0]) : 1;
    vec4 repeats = {around, shape == SHAPE_CUBE ? scale[1] / scale[0] : 1};
    add_object(shape, MATERIAL_MARBLE, mat4_place(position, scale, yaw), (vec4){1, 1, 1}, repeats);
}

static void add_colonnade(void)
{
    const float spacing = TURN / 16, radius = 6.5f;
    for (int i = 0; i < COLUMN_COUNT; i++) {
        float angle = TURN / 4 + (float)i * spacing, beam_angle = angle + spacing / 2;
        vec4 foot = (vec4){portable_sin(angle), 0, portable_cos(angle)} * radius;
        add_marble(SHAPE_COLUMN, foot + (vec4){0, 2.1f}, (vec4){0.34f, 1.8f, 0.34f}, angle);
        add_marble(SHAPE_CUBE, foot + (vec4){0, 0.15f}, (vec4){0.48f, 0.15f, 0.48f}, angle);
        add_marble(SHAPE_CUBE, foot + (vec4){0, 4}, (vec4){0.42f, 0.1f, 0.42f}, angle);
        vec4 beam = (vec4){portable_sin(beam_angle), 0, portable_cos(beam_angle)} * radius * portable_cos(spacing / 2);
        if (i + 1 < COLUMN_COUNT)
            add_marble(SHAPE_CUBE, beam + (vec4){0, 4.32f + 0.002f * (float)(i % 2)}, (vec4){1.33f, 0.22f, 0.32f},
                       beam_angle);
    }
}

static void add_balls(void)
{
    for (int i = 0; i < BALL_COUNT; i++) {
        float turns = (float)i / BALL_COUNT, angle = TURN * (turns + 0.02f);
        mat4 placement = mat4_place((vec4){3.6f * portable_sin(angle), 0.5f, 3.6f * portable_cos(angle)},
                                    (vec4){0.5f, 0.5f, 0.5f}, 0);
        vec4 color = rainbow(turns + 0.55f);
        if (i % 3 == 1)
            add_object(SHAPE_SPHERE, MATERIAL_HAMMERED, placement, (vec4){0.9f, 0.9f, 0.92f, 1}, (vec4){2, 1});
        else
            add_object(SHAPE_SPHERE, MATERIAL_GLAZE, placement, color * color * (vec4){1, 1, 1, 0}, (vec4){2, 1});
    }
}

/* Roughly front to back, as an engine would sort them. */
static void place_objects(void)
{
    courtyard.object_count = 0;
    add_balls();
    add_object(SHAPE_KNOT, MATERIAL_HAMMERED, mat4_place((vec4){0, 1.95f}, (vec4){1.55f, 1.55f, 1.55f}, 0.45f),
               (vec4){1, 0.68f, 0.24f, 1}, (vec4){1, 9});
    add_marble(SHAPE_CYLINDER, (vec4){0, 0.39f}, (vec4){1.6f, 0.13f, 1.6f}, 0);
    add_marble(SHAPE_CYLINDER, (vec4){0, 0.13f}, (vec4){2.2f, 0.13f, 2.2f}, 0);
    add_colonnade();
    add_object(SHAPE_CUBE, MATERIAL_PAVING, mat4_place((vec4){0, -1}, (vec4){120, 1, 120}, 0.5f), (vec4){1, 1, 1},
               (vec4){72, 72});
}

static struct buffer create_view_uniforms(float aspect)
{
    const vec4 eye = {2.2f, 2.7f, 9.8f}, to_sun = normalize3((vec4){-0.78f, 0.5f, 0.36f});
    const float view_angle = TURN / 9;
    const float half_height = portable_tan(view_angle / 2);
    mat4 world_to_eye = mat4_look_at(eye, (vec4){0, 1.5f});
    struct view_uniforms uniforms = {
        .world_to_clip = mat4_multiply(mat4_perspective(view_angle, aspect, 0.5f, 300), world_to_eye),
        .world_to_shadow = mat4_multiply(mat4_orthographic(9, 60), mat4_look_at(to_sun * 20, (vec4){0})),
        .world_to_eye = world_to_eye,
        .eye = eye,
        .to_sun = to_sun,
        .half_view_size = {half_height * aspect, half_height},
    };
    return buffer_create(sizeof uniforms, &uniforms);
}

static struct binding create_shadow_map(const struct buffer *uniforms)
{
    struct image map = attachment_create(VK_FORMAT_D32_SFLOAT, SHADOW_MAP_SIZE, SHADOW_MAP_SIZE, 1);
    courtyard.shadow_pass = pass_create((struct pass_info){.depth = &map, .store_depth = true});
    courtyard.shadow_view = SET_OF(uniform_buffer(uniforms));
    courtyard.shadow_pipeline = mesh_pipeline_create((struct pipeline_info){
        .pass = &courtyard.shadow_pass,
        .vertex = "shadow.vert",
        .sets = {&courtyard.shadow_view},
        .depth = &depth_less,
        .depth_bias_constant = 4,
        .depth_bias_slope = 2,
    });
    VkSamplerCreateInfo sampler = sampler_info(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER, 1);
    sampler.mipmapMode = VK_SAMPLER_MIPMAP_MODE_NEAREST;
    sampler.borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE;
    sampler.compareEnable = VK_TRUE;
    sampler.compareOp = VK_COMPARE_OP_LESS_OR_EQUAL;
    return sampled_image(&map, sampler_create(sampler));
}

void courtyard_create(float aspect)
{
    courtyard.meshes[SHAPE_CUBE] = mesh_cube();
    courtyard.meshes[SHAPE_SPHERE] = mesh_from_surface(sphere_surface, 48, 24);
    courtyard.meshes[SHAPE_CYLINDER] = mesh_from_surface(cylinder_surface, 64, 8);
    courtyard.meshes[SHAPE_COLUMN] = mesh_from_surface(column_surface, 96, 8);
    courtyard.meshes[SHAPE_KNOT] = mesh_from_surface(knot_surface, 32, 320);
    for (enum material material = 0; material < MATERIAL_COUNT; material++)
        courtyard.materials[material] = material_create(material);
    place_objects();
    struct buffer uniforms = create_view_uniforms(aspect);
    struct binding shadow_map = create_shadow_map(&uniforms);
    courtyard.view = SET_OF(uniform_buffer(&uniforms), shadow_map);
}

const struct set *courtyard_view(void)
{
    return &courtyard.view;
}

struct pipeline courtyard_pipeline_create(const struct pass *pass, const char *fragment)
{
    return mesh_pipeline_create((struct pipeline_info){
        .pass = pass,
        .vertex = "object.vert",
        .fragment = fragment,
        .sets = {&courtyard.view, &courtyard.materials[0]},
        .depth = &depth_less,
    });
}

static void draw_object(VkCommandBuffer commands, const struct pipeline *pipeline, const struct object *object)
{
    pipeline_push(commands, pipeline, &object->constants, sizeof object->constants);
    mesh_draw(commands, &courtyard.meshes[object->shape], 1);
}

void courtyard_draw_shadow_map(VkCommandBuffer commands)
{
    pass_begin(commands, &courtyard.shadow_pass);
    pipeline_bind(commands, &courtyard.shadow_pipeline, &courtyard.shadow_view);
    for (uint32_t i = 0; i < courtyard.object_count; i++)
        if (courtyard.objects[i].material != MATERIAL_PAVING) /* the ground shades nothing */
            draw_object(commands, &courtyard.shadow_pipeline, &courtyard.objects[i]);
    pass_end(commands);
}

void courtyard_draw_objects(VkCommandBuffer commands, const struct pipeline *pipeline)
{
    pipeline_bind(commands, pipeline, &courtyard.view);
    for (uint32_t i = 0; i < courtyard.object_count; i++) {
        pipeline_bind_set(commands, pipeline, 1, &courtyard.materials[courtyard.objects[i].material]);
        draw_object(commands, pipeline, &courtyard.objects[i]);
    }
}
