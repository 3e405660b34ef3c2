#include "reference_sampler.h"

#include <sys/param.h>

const float custom_float_border[4] = {0.25F, 0.5F, 0.75F, 0.125F};
const int32_t custom_integer_border[4] = {11, 22, 33, 44};

/* One lookup on its way. */
struct access {
    const struct sampling *sampling;
    const struct texture *texture;
    const struct lookup *lookup;
    double coordinates[3]; /* on the face, for a cube */
    uint32_t layer, face;
    int32_t offset[3];
};

/* "Cube Map Face Selection": the axis and the sign of s and of t on each face. */
static const struct {
    int axis, sign;
} face_axes[6][2] = {
    {{2, -1}, {1, -1}}, {{2, 1}, {1, -1}}, {{0, 1}, {2, 1}}, {{0, 1}, {2, -1}}, {{0, 1}, {1, -1}}, {{0, -1}, {1, -1}},
};

bool is_cube(const struct sampling *sampling)
{
    return sampling->type == VK_IMAGE_VIEW_TYPE_CUBE || sampling->type == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;
}

uint32_t axis_count(const struct sampling *sampling)
{
    if (sampling->type == VK_IMAGE_VIEW_TYPE_1D || sampling->type == VK_IMAGE_VIEW_TYPE_1D_ARRAY)
        return 1;
    return sampling->type == VK_IMAGE_VIEW_TYPE_3D ? 3 : 2;
}

uint32_t level_size(const struct texture *texture, uint32_t level, uint32_t axis)
{
    const uint32_t sizes[] = {texture->extent.width, texture->extent.height, texture->extent.depth};
    return MAX(sizes[axis] >> level, 1);
}

void cube_direction(uint32_t face, double s, double t, double direction[3])
{
    direction[face / 2] = face % 2 ? -1 : 1;
    direction[face_axes[face][0].axis] = face_axes[face][0].sign * (2 * s - 1);
    direction[face_axes[face][1].axis] = face_axes[face][1].sign * (2 * t - 1);
}

/* Returns the face. */
static uint32_t project_on_cube(const double direction[3], double st[2])
{
    uint32_t major = 0;
    for (uint32_t axis = 1; axis < 3; axis++)
        major = fabs(direction[axis]) > fabs(direction[major]) ? axis : major;
    uint32_t face = 2 * major + (direction[major] < 0);
    for (int i = 0; i < 2; i++)
        st[i] = 0.5 + 0.5 * face_axes[face][i].sign * direction[face_axes[face][i].axis] / fabs(direction[major]);
    return face;
}

/* The layers of the view, or its cubes. */
static uint32_t layer_count(const struct access *access)
{
    return MAX((int)(access->texture->layers - access->sampling->base_layer), 1) / (is_cube(access->sampling) ? 6 : 1);
}

static int32_t mirror(int32_t i)
{
    return i < 0 ? -1 - i : i;
}

/* "Wrapping Operation". Only a border leaves the result outside. */
static int32_t wrap(VkSamplerAddressMode mode, int32_t i, int32_t size)
{
    switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT: return (i % size + size) % size;
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT: return size - 1 - mirror(mirror(i) % (2 * size) - size);
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE: return MIN(MAX(i, 0), size - 1);
    case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE: return MIN(mirror(i), size - 1);
    default: return i;
    }
}

static double border_channel(VkBorderColor border, int channel)
{
    switch (border) {
    case VK_BORDER_COLOR_FLOAT_CUSTOM_EXT: return custom_float_border[channel];
    case VK_BORDER_COLOR_INT_CUSTOM_EXT: return custom_integer_border[channel];
    case VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE:
    case VK_BORDER_COLOR_INT_OPAQUE_WHITE: return 1;
    case VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK:
    case VK_BORDER_COLOR_INT_OPAQUE_BLACK: return channel == 3;
    default: return 0;
    }
}

/* The bits of a VkCompareOp stand for less, equal and greater. */
static bool compare(const struct access *access, double depth)
{
    double reference = access->lookup->reference;
    if (access->texture->format->numeric == UNORM)
        reference = fmin(fmax(reference, 0), 1);
    return access->sampling->compare & (reference < depth ? 1 : reference == depth ? 2 : 4);
}

static void swizzle(VkComponentMapping mapping, color *value)
{
    const VkComponentSwizzle picks[] = {mapping.r, mapping.g, mapping.b, mapping.a};
    color given = *value;
    for (int c = 0; c < 4; c++) {
        const double choices[] = {given[c], 0, 1, given[0], given[1], given[2], given[3]};
        (*value)[c] = choices[picks[c]];
    }
}

/* "Sampling Operations": a texel or the border, compared and swizzled. A fetch has a border of zeros. */
static void read_texel(const struct access *access, uint32_t level, const int32_t at[3], int32_t layer, color *value)
{
    const struct texture *texture = access->texture;
    bool is_inside = level < texture->levels && (uint32_t)layer < texture->layers - access->sampling->base_layer;
    is_inside |= access->sampling->views_a_slice;
    for (uint32_t axis = 0; axis < 3; axis++)
        is_inside &= (uint32_t)at[axis] < level_size(texture, level, axis);
    if (is_inside) {
        size_t slice = at[2] + layer + access->sampling->base_layer;
        size_t row = slice * level_size(texture, level, 1) + at[1];
        decode_texel(texture->format, texture->texels[level], row * level_size(texture, level, 0) + at[0], value);
    } else {
        for (int c = 0; c < 4; c++)
            (*value)[c] = border_channel(access->sampling->border, c);
        substitute_channels(texture->format, value);
    }
    if (access->sampling->compares)
        (*value)[0] = compare(access, (*value)[0]);
    swizzle(access->sampling->swizzle, value);
}

/* Past the edge of a seamless cube lies the texel that the same direction meets. Corners are not modelled. */
static void read_wrapped(const struct access *access, uint32_t level, const int32_t unwrapped[3], color *value)
{
    int32_t at[3] = {0};
    uint32_t face = access->face;
    if (is_cube(access->sampling) && !access->sampling->non_seamless) {
        double size = level_size(access->texture, level, 0);
        double direction[3];
        double st[2];
        cube_direction(face, (unwrapped[0] + 0.5) / size, (unwrapped[1] + 0.5) / size, direction);
        face = project_on_cube(direction, st);
        for (uint32_t axis = 0; axis < 2; axis++)
            at[axis] = (int32_t)(st[axis] * size);
    } else {
        for (uint32_t axis = 0; axis < axis_count(access->sampling); axis++)
            at[axis] = wrap(access->sampling->address[axis], unwrapped[axis],
                            (int32_t)level_size(access->texture, level, axis));
    }
    read_texel(access, level, at, (int32_t)(is_cube(access->sampling) ? 6 * access->layer + face : access->layer),
               value);
}

static double unnormalized(const struct access *access, uint32_t level, uint32_t axis)
{
    double size = access->sampling->unnormalized ? 1 : level_size(access->texture, level, axis);
    return access->coordinates[axis] * size + access->offset[axis];
}

/* The total starts as NaNs. Minimum and maximum leave out what has no weight. */
static void accumulate(VkSamplerReductionMode reduction, const color *value, double weight, color *total)
{
    for (int c = 0; c < 4 && weight > 0; c++) {
        if (reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE)
            (*total)[c] = (isnan((*total)[c]) ? 0 : (*total)[c]) + weight * (*value)[c];
        else
            (*total)[c] = (reduction == VK_SAMPLER_REDUCTION_MODE_MIN ? fmin : fmax)((*total)[c], (*value)[c]);
    }
}

/* "Texel Filtering" */
static void filter_level(const struct access *access, uint32_t level, bool is_linear, double share, color *total)
{
    uint32_t axes = axis_count(access->sampling);
    for (uint32_t corner = 0; corner < (is_linear ? 1U << axes : 1); corner++) {
        int32_t at[3] = {0};
        double weight = share;
        for (uint32_t axis = 0; axis < axes; axis++) {
            double u = unnormalized(access, level, axis) - (is_linear ? 0.5 : 0);
            bool is_second = corner >> axis & 1;
            at[axis] = (int32_t)floor(u) + is_second;
            weight *= !is_linear ? 1 : is_second ? u - floor(u) : 1 - (u - floor(u));
        }
        color value;
        read_wrapped(access, level, at, &value);
        accumulate(access->sampling->reduction, &value, weight, total);
    }
}

/* "Scale Factor Operation". On a cube the gradients must lie in a face whose major axis is 1 long, and so 2 wide. */
static double scale_factor(const struct access *access, const float gradient[3])
{
    double sum = 0;
    bool on_cube = is_cube(access->sampling);
    for (uint32_t axis = 0; axis < (on_cube ? 3 : axis_count(access->sampling)); axis++) {
        double size = level_size(access->texture, access->sampling->base_level, on_cube ? 0 : axis);
        sum += pow(gradient[axis] * size / (on_cube ? 2 : 1), 2);
    }
    return sqrt(sum);
}

/* "LOD Operation" and "Image Level(s) Selection" */
static void sample(const struct access *access, color *result)
{
    const struct sampling *sampling = access->sampling;
    const struct lookup *lookup = access->lookup;
    double lod = lookup->lod;
    if (sampling->operation == BY_GRADIENTS || sampling->operation == BY_GRADIENTS_CLAMPED)
        lod = log2(fmax(scale_factor(access, lookup->dx), scale_factor(access, lookup->dy)));
    lod = fmax(lod + sampling->bias, sampling->operation == BY_GRADIENTS_CLAMPED ? lookup->min_lod : 0);

    bool is_linear = (sampling->filter == VK_FILTER_LINEAR) != (lod <= 0 && sampling->magnifies_otherwise);
    double level = fmax(fmin(sampling->base_level + lod, access->texture->levels - 1), sampling->view_min_lod);
    if (sampling->mipmap == VK_SAMPLER_MIPMAP_MODE_NEAREST)
        level = ceil(level + 0.5) - 1;
    double fraction = level - floor(level);
    *result = (color){NAN, NAN, NAN, NAN};
    filter_level(access, (uint32_t)level, is_linear, 1 - fraction, result);
    if (fraction > 0)
        filter_level(access, (uint32_t)level + 1, is_linear, fraction, result);
}

/* "Texel Gathering". With four offsets, each picks the first texel of a footprint of its own. */
static void gather(const struct access *access, color *result)
{
    static const int32_t corners[4][2] = {{0, 1}, {1, 1}, {1, 0}, {0, 0}};
    static const int32_t offsets[4][2] = {{GATHER_OFFSET_0}, {GATHER_OFFSET_1}, {GATHER_OFFSET_2}, {GATHER_OFFSET_3}};
    const struct sampling *sampling = access->sampling;
    for (int i = 0; i < 4; i++) {
        int32_t at[3] = {0};
        for (uint32_t axis = 0; axis < 2; axis++)
            at[axis] = (int32_t)floor(unnormalized(access, sampling->base_level, axis) - 0.5) +
                       (sampling->operation == GATHER_OFFSETS ? offsets : corners)[i][axis];
        color value;
        read_wrapped(access, sampling->base_level, at, &value);
        (*result)[i] = value[sampling->compares ? 0 : GATHERED_COMPONENT(sampling->operation)];
    }
}

static void fetch(const struct access *access, color *result)
{
    int32_t at[3] = {0};
    for (uint32_t axis = 0; axis < axis_count(access->sampling); axis++)
        at[axis] = (int32_t)access->coordinates[axis] + access->offset[axis];
    read_texel(access, access->sampling->base_level + (uint32_t)access->lookup->lod, at, (int32_t)access->lookup->layer,
               result);
}

static void query_size(const struct access *access, color *result)
{
    const struct sampling *sampling = access->sampling;
    *result = (color){0};
    if (sampling->type >= VK_IMAGE_VIEW_TYPE_1D_ARRAY)
        (*result)[axis_count(sampling)] = layer_count(access);
    for (uint32_t axis = 0; axis < axis_count(sampling); axis++)
        (*result)[axis] = level_size(access->texture, sampling->base_level + (uint32_t)access->lookup->lod, axis);
    (*result)[3] = access->texture->levels - sampling->base_level;
}

void expected_lookup(const struct sampling *sampling, const struct texture *texture, const struct lookup *lookup,
                     color *result)
{
    static const int32_t constant_offset[] = {CONSTANT_OFFSET};
    const double position[] = {lookup->position[0], lookup->position[1], lookup->position[2]};
    struct access access = {.sampling = sampling, .texture = texture, .lookup = lookup};
    access.layer = (uint32_t)fmin(fmax(rint(lookup->layer), 0), layer_count(&access) - 1);
    for (uint32_t axis = 0; axis < 3; axis++) {
        access.coordinates[axis] = position[axis];
        if (sampling->operation == AT_LOD_OFFSET || sampling->operation == FETCH_OFFSET)
            access.offset[axis] = constant_offset[axis];
        if (sampling->operation == GATHER_OFFSET && axis < 2)
            access.offset[axis] = lookup->offset[axis];
    }
    if (is_cube(sampling))
        access.face = project_on_cube(position, access.coordinates);

    switch (sampling->operation) {
    case FETCH:
    case FETCH_OFFSET: fetch(&access, result); break;
    case GATHER:
    case GATHER_OFFSET:
    case GATHER_OFFSETS: gather(&access, result); break;
    case QUERY_SIZE: query_size(&access, result); break;
    default: sample(&access, result);
    }
}
