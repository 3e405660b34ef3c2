/* What the benchmark asks of a scene. Every frame does the same work, and the picture is the same after any number. */
#pragma once

#include "support/picture.h"
#include "support/pipeline.h"
#include "support/procedural.h"

#define SCREEN_WIDTH 1920
#define SCREEN_HEIGHT 1080
#define SCREEN_ASPECT ((float)SCREEN_WIDTH / SCREEN_HEIGHT)

/* In normalised device coordinates. */
static const float pixel_size[] = {2.0f / SCREEN_WIDTH, 2.0f / SCREEN_HEIGHT};

#define SCENES(SCENE)                                                                                   \
    SCENE(particles, "textured, alpha-blended sprites at 10x overdraw")                                 \
    SCENE(mesh, "a lit mesh of a million tiny triangles")                                               \
    SCENE(raymarch, "a shader-heavy full-screen pass")                                                  \
    SCENE(matrix, "an fp32 matrix product with workgroup memory and barriers")                          \
    SCENE(blocked, "the same product, with 8 x 4 results for each invocation")                          \
    SCENE(quantized, "a matrix of 4-bit weights times a vector")                                        \
    SCENE(cooperative, "a product of halves with fp32 sums, by cooperative matrices")                   \
    SCENE(scan, "a prefix sum with an atomic histogram")                                                \
    SCENE(transfer, "upload, a mip chain by blits, clear, copy and read-back")                          \
    SCENE(ui, "thousands of small scissored, blended draws")                                            \
    SCENE(forward, "forward PBR with mipmapped sRGB textures and a shadow map")                         \
    SCENE(deferred, "deferred shading with half-float targets, 48 lights and bloom")                    \
    SCENE(msaa, "a city of 4,096 textured, instanced buildings with 4x multisampling")                  \
    SCENE(overdraw, "3,000 opaque, lit blocks that hide one another, in no order")                      \
    SCENE(terrain, "a landscape that is tessellated by distance and displaced by a height map")         \
    SCENE(post, "an sRGB downsampling filter, a separable half-float blur and tone mapping")            \
    SCENE(passes, "200 small passes and 18 small dispatches, half in chains and half side by side")     \
    SCENE(plot, "a plot of half a million points and half a million line segments")                     \
    SCENE(materials, "one shader for all materials, with 60 texture sites of which most seldom run")    \
    SCENE(subpasses, "a G-buffer, lighting and a composite in three subpasses with input attachments")  \
    SCENE(compressed, "a brick tunnel with mipmapped BC1 and BC7 textures")                             \
    SCENE(meshlets, "the triangles of `mesh`, drawn as meshlets by a mesh shader")                      \
    SCENE(shadows, "ray queries for shadows and ambient occlusion among 400 instances")                 \
    SCENE(paths, "a path tracer as a ray tracing pipeline, with cut-out leaves and procedural spheres") \
    SCENE(build, "a bottom-level acceleration structure of a million triangles, built anew")            \
    SCENE(refit, "an update of that structure after its vertices have moved")                           \
    SCENE(instances, "a top-level acceleration structure of 100,000 instances, built anew")

struct scene {
    /* Returns the image that frames end in, or NULL if the scene has read_picture(). */
    const struct image *(*create)(void);
    void (*record_frame)(VkCommandBuffer commands);
    /* Shows results that are not in an image. Not timed. */
    struct picture (*read_picture)(void);
    void (*open_gpu)(void); /* if gpu_open() is not enough */
};

#define SCENE(name, description) extern const struct scene name##_scene;
SCENES(SCENE)
#undef SCENE

/* Without the feature, ends the program with the status that compare.py shows as "skipped". */
void require_feature(bool is_there, const char *name);

static inline struct image screen_attachment(VkFormat format)
{
    return attachment_create(format, SCREEN_WIDTH, SCREEN_HEIGHT, VK_SAMPLE_COUNT_1_BIT);
}
