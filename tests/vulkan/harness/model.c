#include "model.h"

#include "samples.h"

#include <sys/param.h>

/* Interpolated depths this close to a threshold may fall on either side of it. */
#define DEPTH_DOUBT 5e-5

struct point {
    double x, y;
};

struct triangle {
    const struct vertex *vertices;
    struct point corners[3];
    double double_area; /* negative if counter-clockwise on the screen */
};

struct fragment {
    color color;
    double depth;
    bool depth_is_exact, is_front;
};

/* Exact, as the coordinates have few bits. */
static double edge_function(struct point from, struct point to, struct point point)
{
    return (to.x - from.x) * (point.y - from.y) - (to.y - from.y) * (point.x - from.x);
}

static double corner_weight(const struct triangle *triangle, int corner, struct point point)
{
    return edge_function(triangle->corners[(corner + 1) % 3], triangle->corners[(corner + 2) % 3], point) /
           triangle->double_area;
}

/* The top-left rule: a point on an edge belongs to the triangle that holds the point a little to its right and below.
 */
static bool covers(const struct triangle *triangle, struct point point)
{
    for (int corner = 0; corner < 3; corner++) {
        double weight = corner_weight(triangle, corner, point);
        if (weight == 0)
            weight = corner_weight(triangle, corner, (struct point){point.x + 1, point.y});
        if (weight == 0)
            weight = corner_weight(triangle, corner, (struct point){point.x, point.y + 1});
        if (weight < 0)
            return false;
    }
    return true;
}

struct interpolated {
    color smooth, linear;
    double z, inverse_w;
};

static struct interpolated interpolate(const struct triangle *triangle, struct point point)
{
    struct interpolated sum = {0};
    for (int corner = 0; corner < 3; corner++) {
        const struct vertex *vertex = &triangle->vertices[corner];
        double weight = corner_weight(triangle, corner, point), over_w = weight / vertex->position[3];
        sum.linear += TO_COLOR(vertex->color) * weight;
        sum.smooth += TO_COLOR(vertex->color) * over_w;
        sum.z += vertex->position[2] * over_w;
        sum.inverse_w += over_w;
    }
    sum.smooth /= sum.inverse_w;
    return sum;
}

/* What the fragment shaders do. Returns false for a discard. */
static bool shade(const struct triangle *triangle, enum shading shading, int x, int y, struct fragment *fragment)
{
    struct point centre = {x + 0.5, y + 0.5};
    struct interpolated here = interpolate(triangle, centre);
    fragment->color = here.smooth;
    switch (shading) {
    case SHADING_SMOOTH: break;
    case SHADING_FLAT: fragment->color = TO_COLOR(triangle->vertices[0].color); break;
    case SHADING_LINEAR: fragment->color = here.linear; break;
    case SHADING_FRAG_COORD:
        fragment->color = (color){centre.x / VIEWPORT_SIZE, centre.y / VIEWPORT_SIZE, here.z, here.inverse_w};
        break;
    case SHADING_FACING: fragment->color[0] = fragment->is_front; break;
    case SHADING_SLOPES: {
        color across = interpolate(triangle, (struct point){centre.x + 1, centre.y}).smooth - here.smooth;
        color down = interpolate(triangle, (struct point){centre.x, centre.y + 1}).smooth - here.smooth;
        fragment->color = (color){across[0], down[0], across[1], down[1]};
        break;
    }
    case SHADING_HOLES: return (x / 3 + y / 5) % 3 != 0;
    case SHADING_ALPHA_DEPTH:
        fragment->depth = here.smooth[3];
        fragment->depth_is_exact = false;
        break;
    }
    return true;
}

/* The bits of a VkCompareOp stand for less, equal and greater. */
static bool compare(VkCompareOp op, double incoming, double stored)
{
    return op & (incoming < stored    ? VK_COMPARE_OP_LESS
                 : incoming == stored ? VK_COMPARE_OP_EQUAL
                                      : VK_COMPARE_OP_GREATER);
}

static void update_stencil(const VkStencilOpState *state, VkStencilOp op, uint8_t *stencil)
{
    const int results[] = {
        [VK_STENCIL_OP_KEEP] = *stencil,
        [VK_STENCIL_OP_ZERO] = 0,
        [VK_STENCIL_OP_REPLACE] = (int)state->reference,
        [VK_STENCIL_OP_INCREMENT_AND_CLAMP] = MIN(*stencil + 1, 255),
        [VK_STENCIL_OP_DECREMENT_AND_CLAMP] = MAX(*stencil - 1, 0),
        [VK_STENCIL_OP_INVERT] = ~*stencil,
        [VK_STENCIL_OP_INCREMENT_AND_WRAP] = *stencil + 1,
        [VK_STENCIL_OP_DECREMENT_AND_WRAP] = *stencil - 1,
    };
    *stencil = (*stencil & ~state->writeMask) | (results[op] & state->writeMask);
}

static bool test_depth(const VkPipelineDepthStencilStateCreateInfo *state, const struct fragment *fragment,
                       struct model_sample *sample)
{
    if (!state->depthTestEnable)
        return true;
    bool is_certain =
        state->depthCompareOp == VK_COMPARE_OP_ALWAYS || (fragment->depth_is_exact && sample->depth_is_exact);
    if (!is_certain && fabs(fragment->depth - sample->depth) < DEPTH_DOUBT)
        sample->is_open = true;
    if (!compare(state->depthCompareOp, fragment->depth, sample->depth))
        return false;
    if (state->depthWriteEnable) {
        sample->depth = fragment->depth;
        sample->depth_is_exact = fragment->depth_is_exact;
    }
    return true;
}

static bool test_stencil_and_depth(const VkPipelineDepthStencilStateCreateInfo *state, const struct fragment *fragment,
                                   struct model_sample *sample)
{
    if (!state->stencilTestEnable)
        return test_depth(state, fragment, sample);
    const VkStencilOpState *face = fragment->is_front ? &state->front : &state->back;
    if (!compare(face->compareOp, face->reference & face->compareMask, sample->stencil & face->compareMask)) {
        update_stencil(face, face->failOp, &sample->stencil);
        return false;
    }
    bool passes = test_depth(state, fragment, sample);
    update_stencil(face, passes ? face->passOp : face->depthFailOp, &sample->stencil);
    return passes;
}

struct blend_inputs {
    color source, target, constant;
};

static double blend_factor(VkBlendFactor factor, const struct blend_inputs *in, int channel)
{
    if (factor == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE)
        return channel == 3 ? 1 : fmin(in->source[3], 1 - in->target[3]);
    /* Each odd factor is one minus the one before it. */
    const double even_factors[] = {
        [VK_BLEND_FACTOR_ZERO] = 0,
        [VK_BLEND_FACTOR_SRC_COLOR] = in->source[channel],
        [VK_BLEND_FACTOR_DST_COLOR] = in->target[channel],
        [VK_BLEND_FACTOR_SRC_ALPHA] = in->source[3],
        [VK_BLEND_FACTOR_DST_ALPHA] = in->target[3],
        [VK_BLEND_FACTOR_CONSTANT_COLOR] = in->constant[channel],
        [VK_BLEND_FACTOR_CONSTANT_ALPHA] = in->constant[3],
    };
    return factor % 2 ? 1 - even_factors[factor - 1] : even_factors[factor];
}

static double blend_channel(const VkPipelineColorBlendAttachmentState *state, const struct blend_inputs *in,
                            int channel)
{
    bool is_alpha = channel == 3;
    double source = in->source[channel], target = in->target[channel];
    double source_share = blend_factor(is_alpha ? state->srcAlphaBlendFactor : state->srcColorBlendFactor, in, channel);
    double target_share = blend_factor(is_alpha ? state->dstAlphaBlendFactor : state->dstColorBlendFactor, in, channel);
    switch (is_alpha ? state->alphaBlendOp : state->colorBlendOp) {
    case VK_BLEND_OP_SUBTRACT: return source * source_share - target * target_share;
    case VK_BLEND_OP_REVERSE_SUBTRACT: return target * target_share - source * source_share;
    case VK_BLEND_OP_MIN: return fmin(source, target);
    case VK_BLEND_OP_MAX: return fmax(source, target);
    default: return source * source_share + target * target_share;
    }
}

static double clamp_unit(double value)
{
    return fmin(fmax(value, 0), 1);
}

static void write_color(const struct model *model, const struct pipeline_info *state, const struct fragment *fragment,
                        struct model_sample *sample)
{
    struct blend_inputs in = {.target = sample->color};
    for (int channel = 0; channel < 4; channel++) {
        in.source[channel] = model->clamps_colors ? clamp_unit(fragment->color[channel]) : fragment->color[channel];
        in.constant[channel] = state->blend_constants[channel];
    }
    for (int channel = 0; channel < 4; channel++) {
        if (state->blend && !(state->blend->colorWriteMask >> channel & 1))
            continue;
        double value =
            state->blend && state->blend->blendEnable ? blend_channel(state->blend, &in, channel) : in.source[channel];
        sample->color[channel] = model->clamps_colors ? clamp_unit(value) : value;
    }
}

static bool has_one_depth(const struct triangle *triangle)
{
    for (int corner = 0; corner < 3; corner++)
        if (triangle->vertices[corner].position[2] != triangle->vertices[0].position[2] ||
            triangle->vertices[corner].position[3] != 1)
            return false;
    return true;
}

static void draw_pixel(struct model *model, enum shading shading, const struct pipeline_info *state,
                       const struct triangle *triangle, int x, int y)
{
    for (uint32_t i = 0; i < model->sample_count; i++) {
        VkSampleLocationEXT offset = standard_sample_location(model->sample_count, i);
        struct point point = {x + (double)offset.x, y + (double)offset.y};
        if (!covers(triangle, point))
            continue;
        struct model_sample *sample = &model_pixel(model, x, y)[i];
        struct fragment fragment = {.depth_is_exact = has_one_depth(triangle), .is_front = triangle->double_area < 0};
        double z = fragment.depth_is_exact ? triangle->vertices[0].position[2] : interpolate(triangle, point).z;
        if (!fragment.depth_is_exact && fabs(fabs(z - 0.5) - 0.5) < DEPTH_DOUBT)
            sample->is_open = true;
        fragment.depth = clamp_unit(z);
        if ((fragment.depth != z && !state->depth_clamp) || !shade(triangle, shading, x, y, &fragment))
            continue;
        if (!state->depth || test_stencil_and_depth(state->depth, &fragment, sample))
            write_color(model, state, &fragment, sample);
    }
}

static void draw_triangle(struct model *model, enum shading shading, const struct pipeline_info *state,
                          const struct vertex *vertices)
{
    struct triangle triangle = {.vertices = vertices};
    struct point low = {INFINITY, INFINITY}, high = {-INFINITY, -INFINITY};
    for (int i = 0; i < 3; i++) {
        color screen = (TO_COLOR(vertices[i].position) / (double)vertices[i].position[3] + 1) * VIEWPORT_SIZE / 2;
        triangle.corners[i] = (struct point){screen[0], screen[1]};
        low = (struct point){fmin(low.x, screen[0]), fmin(low.y, screen[1])};
        high = (struct point){fmax(high.x, screen[0]), fmax(high.y, screen[1])};
    }
    triangle.double_area = edge_function(triangle.corners[0], triangle.corners[1], triangle.corners[2]);
    if (triangle.double_area == 0 ||
        state->cull & (triangle.double_area < 0 ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT))
        return;

    VkRect2D scissor = model->scissor;
    for (int y = (int)fmax(low.y, scissor.offset.y); y < fmin(high.y, scissor.offset.y + scissor.extent.height); y++)
        for (int x = (int)fmax(low.x, scissor.offset.x); x < fmin(high.x, scissor.offset.x + scissor.extent.width); x++)
            draw_pixel(model, shading, state, &triangle, x, y);
}

void model_draw(struct model *model, enum shading shading, const struct pipeline_info *state,
                const struct vertex *vertices, uint32_t count)
{
    for (uint32_t first = 0; first + 3 <= count; first += 3)
        draw_triangle(model, shading, state, vertices + first);
}

void model_fill(struct model *model, VkRect2D area, const struct model_sample *value)
{
    for (int y = 0; y < (int)area.extent.height; y++)
        for (uint32_t i = 0; i < area.extent.width * model->sample_count; i++)
            model_pixel(model, area.offset.x, area.offset.y + y)[i] = *value;
}

color *model_resolve(const struct model *model)
{
    color *means = colors_create(CANVAS_PIXELS);
    for (uint32_t i = 0; i < CANVAS_PIXELS * model->sample_count; i++)
        means[i / model->sample_count] +=
            model->samples[i].color * (model->samples[i].is_open ? NAN : 1.0 / model->sample_count);
    return means;
}
